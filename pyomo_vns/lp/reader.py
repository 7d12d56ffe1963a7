"""HiGHS's reader of MPS and LP files."""

import re
import tempfile
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from .highs import set_options

_LOSS = re.compile(r"ignored|not defined|duplicate|ERROR")  # HiGHS only warns when it drops part of a file
_NO_LOSS = re.compile(r"ignored 0 duplicate values and \d+ fractional")  # said of 1e21 too, and rounded below


def read_model(text: str, kind: str, name_of_file: str) -> dict[str, Any]:
    """The arguments of a `Problem`, with a mask `is_semi`, from the text of an "mps" or "lp" file.

    A ValueError says what is wrong.
    """
    highs = highspy.Highs()
    messages = []
    set_options(highs, log_to_console=False, small_matrix_value=1e-12, large_matrix_value=1e20)
    highs.cbLogging.subscribe(lambda event: messages.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / f"model.{kind}"  # HiGHS goes by the suffix, and reads only plain UTF-8
        copy.write_text(text + "\n", encoding="utf-8")
        status = highs.readModel(str(copy))
    losses = [
        " ".join(message.replace(str(copy), name_of_file).split())
        for message in messages
        if _LOSS.search(message) and not _NO_LOSS.search(message)
    ]
    if losses or status == highspy.HighsStatus.kError:
        raise ValueError(f"expected a valid {kind.upper()} file; HiGHS reports: {'; '.join(losses[:2])}")
    model = highs.getModel()
    lp = model.lp_
    if model.hessian_.dim_:
        raise ValueError("expected a linear objective, but it is quadratic")
    if not lp.num_col_:
        raise ValueError(f"expected variables in the {kind.upper()} file, but HiGHS found none")
    if len(lp.col_names_) != lp.num_col_:
        raise ValueError("expected the lines of each column to follow one another, and each name once")
    names = list(lp.col_names_)
    lower = np.array(lp.col_lower_)
    upper = np.array(lp.col_upper_)
    kinds = highspy.HighsVarType
    domains = lp.integrality_ or [kinds.kContinuous] * len(names)
    is_semi = np.array([domain in (kinds.kSemiContinuous, kinds.kSemiInteger) for domain in domains])
    integer = np.array([domain in (kinds.kInteger, kinds.kSemiInteger) for domain in domains])
    integer = integer | ((lower == upper) & (lower == lower.round()))
    matrix = lp.a_matrix_
    profits = np.array(lp.col_cost_)
    weights = np.array(lp.a_matrix_.value_)
    return {
        "profits": profits,
        "weights": sparse.csc_array((weights, matrix.index_, matrix.start_), (lp.num_row_, lp.num_col_)),
        "capacities": lp.row_upper_,
        "demands": lp.row_lower_,
        "sense": "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
        "constant": lp.offset_,
        "lower": np.where(integer, np.ceil(lower), lower),
        "upper": np.where(integer, np.floor(upper), upper),
        "integer": integer,
        "item_names": names,
        "row_names": list(lp.row_names_) or None,
        "is_semi": is_semi,
    }
