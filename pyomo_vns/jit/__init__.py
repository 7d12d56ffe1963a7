"""Plumbing for numba: compiler flags, vector instructions, random numbers, arrays and the halt flag."""
