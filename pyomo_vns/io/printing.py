"""Numbers, names and warnings, as they are shown to a user."""

import logging
import re

# The control characters, and those that turn the direction of a line round.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def number(value: float | None) -> str:
    """An objective value or a load: whole numbers in full, others to 12 digits."""
    if value is None:
        return "-"
    return f"{value + 0.0:.0f}" if float(value).is_integer() and abs(value) < 1e18 else f"{value:.12g}"


def percent(share: float | None, digits: int = 4) -> str:
    """A share in percent, or a dash for None."""
    return "-" if share is None else f"{100 * share:.{digits}f}%"


def printable(text: str) -> str:
    """A text with its control characters spelled out, so that a name cannot steer a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def warn(message: str) -> None:
    """Log a warning, which may hold a user's names."""
    logging.getLogger("pyomo_vns").warning("pyomo-vns: %s", printable(message))
