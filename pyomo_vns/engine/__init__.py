"""The driver, its team of threads, its ledger, and the table of searches."""
