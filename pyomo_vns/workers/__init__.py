"""What the scheduler asks of a heuristic or a prover, and what it gives them."""
