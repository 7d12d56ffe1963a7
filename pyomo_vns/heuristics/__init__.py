"""The heuristics, a folder each. They propose solutions, which the incumbent store checks."""
