"""`python -m pyomo_vns` is the `pyomo-vns` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
