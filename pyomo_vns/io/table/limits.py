"""The name under which 0.3.0 pickled the limits of a plan."""

from ...tables.limits import Limit

__all__ = ["Limit"]
