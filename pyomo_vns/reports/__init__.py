"""One document for each kind of answer, and a renderer for each format."""
