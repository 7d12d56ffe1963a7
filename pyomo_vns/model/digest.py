"""Fingerprints of numbers."""

import hashlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


def fingerprint(label: str, parts: Iterable[ArrayLike]) -> str:
    """Sixteen hex digits that depend on the numbers, and not on their types or the machine."""
    digest = hashlib.sha256(label.encode())
    for part in parts:
        digest.update((np.asarray(part, float) + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()[:16]
