"""Only what a plan that 0.3.0 has pickled names. The code is in `pyomo_vns.tables`."""
