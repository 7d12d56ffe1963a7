"""What a model means: its numbers, its rows, the one definition of their tolerances, and argument checks."""
