"""The solver for models in SciPy, PuLP and CVXPY. The last two libraries are imported only when asked for."""

import importlib
from typing import Any

from ..errors import missing_extra
from .for_scipy import milp

__all__ = ["CvxpySolver", "PulpSolver", "milp"]
_LIBRARIES = {"CvxpySolver": "cvxpy", "PulpSolver": "pulp"}


def __getattr__(name: str) -> Any:
    if name not in _LIBRARIES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        importlib.import_module(_LIBRARIES[name])
    except ImportError:
        raise missing_extra(_LIBRARIES[name], name) from None
    return getattr(importlib.import_module(f".for_{_LIBRARIES[name]}", __name__), name)
