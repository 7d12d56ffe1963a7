"""Many small groups of items under a few long rows: the rows get prices, and only a core is searched."""
