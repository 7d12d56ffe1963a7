"""The driver, the scheduler and its threads, the incumbent store, checkpoints, and the table of searches."""
