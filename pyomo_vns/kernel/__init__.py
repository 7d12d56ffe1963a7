"""numba plumbing: compiler flags, vector lanes, random numbers, arrays and the halt flag."""
