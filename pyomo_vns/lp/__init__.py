"""The LP methods, the scaling for MIP solvers, and every use of highspy."""
