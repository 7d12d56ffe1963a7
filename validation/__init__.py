"""The measurements behind every figure in the manual. `python -m validation --help` lists them."""
