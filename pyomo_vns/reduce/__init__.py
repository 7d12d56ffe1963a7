"""From a Problem to what is searched: presolve, relaxation, fixing, restrictions and scaling."""
