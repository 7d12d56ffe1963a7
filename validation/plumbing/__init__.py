"""What the benchmarks share: the public sets, the solvers, and the ways to run them."""
