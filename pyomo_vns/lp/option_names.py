"""The options that the installed HiGHS has."""

import re
import tempfile
from pathlib import Path

import highspy

from .highs import set_options


def option_names() -> list[str]:
    """The name of every option of the installed HiGHS."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False)
    with tempfile.TemporaryDirectory() as folder:
        highs.writeOptions(str(path := Path(folder) / "options.txt"))
        written = re.findall(r"(?m)^(\w+) =", path.read_text(encoding="utf-8"))
    return [*written, *(name for name in dir(highspy.HighsOptions) if not name.startswith("_"))]
