"""The errors that bad input raises."""

from pyomo.contrib.solver.common.util import IncompatibleModelError

__all__ = ["FileFormatError", "IncompatibleModelError", "missing_extra"]

# What each extra installs. The hints name these, since pyomo-vns itself is installed from a clone.
LIBRARIES = {
    "plot": "matplotlib",
    "excel": "openpyxl>=3.1,<3.2 xlrd odfpy XlsxWriter",
    "parquet": "pyarrow",
    "pandas": "pandas",
    "dask": "dask[distributed,dataframe]",
    "pulp": "pulp<4",
    "cvxpy": "cvxpy",
    "scip": "pyscipopt",
    "cpsat": "ortools",
}


class FileFormatError(ValueError):
    """A file cannot be read.

    The message is one line, with the file, the place in it and what was expected there.
    """


def missing_extra(extra: str, purpose: str) -> ImportError:
    """The error for a missing optional library, with the command that installs it."""
    libraries = " ".join(f'"{library}"' for library in LIBRARIES[extra].split())
    return ImportError(f'{purpose} needs the "{extra}" extra: pip install {libraries}')
