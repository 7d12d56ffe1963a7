"""The protocol of a search, and a folder for each heuristic."""
