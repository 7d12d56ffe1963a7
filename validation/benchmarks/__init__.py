"""The benchmarks and checks. Each module lists its parts in `PARTS`."""
