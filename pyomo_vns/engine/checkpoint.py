"""The file from which a long proof resumes: the incumbent, and the subtrees that are still open."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FileFormatError
from ..io.files import replacing
from ..problem import Problem, digest_of

FORMAT = "pyomo-vns checkpoint"
FORMAT_VERSION = 1


class Checkpoint:
    """The file of a long proof. One of another kind or another problem is refused and left alone."""

    def __init__(self, path: Path, problem: Problem, feasibility_tol: float | None) -> None:
        self.path = path
        self._data: dict[str, Any] = {
            "format": FORMAT, "version": FORMAT_VERSION, "digest": digest_of(problem),
            "feasibility_tol": feasibility_tol, "x": None, "program": None, "proof": None,
        }  # fmt: skip
        self._proof: Callable[[], Any] = lambda: self._data["proof"]
        self.findings: Callable[[], tuple[np.ndarray | None, float | None]] = lambda: (
            self.x,
            self.unverified,
        )
        if path.exists() and (text := path.read_bytes()):
            self._data = self._checked(text)

    @property
    def x(self) -> np.ndarray | None:
        """The stored incumbent, if there is one."""
        return None if self._data["x"] is None else np.array(self._data["x"], float)

    @property
    def unverified(self) -> float | None:
        """The best objective that the closed subtrees may hold without a solution to show for it."""
        return self._data.get("unverified")

    def proof_of(self, digest: str) -> Any:
        """The stored proof, or None if presolve has since changed and its subtrees mean something else."""
        return self._data["proof"] if self._data["program"] == digest else None

    def follow(self, digest: str, proof: Callable[[], Any]) -> None:
        """From now on, save what `proof` returns, for the presolved problem with this digest."""
        self._data["program"] = digest
        self._proof = proof

    def save(self) -> None:
        """Replace the file in one step."""
        x, unverified = self.findings()
        self._data |= {"x": None if x is None else x.tolist(), "proof": self._proof()}
        if unverified is not None:
            self._data["unverified"] = unverified
        with replacing(self.path) as draft:
            draft.write_text(
                json.dumps({**self._data, "checksum": _checksum(self._data)}) + "\n", encoding="ascii"
            )

    def _checked(self, text: bytes) -> dict[str, Any]:
        try:
            data = json.loads(text)
        except ValueError:
            data = None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise FileFormatError(f"{self.path}: expected a checkpoint; name another file")
        if data.get("version") != FORMAT_VERSION:
            raise FileFormatError(
                f"{self.path}: format version {data.get('version')} needs a newer pyomo-vns"
            )
        if any(data.get(key) != self._data[key] for key in ("digest", "feasibility_tol")):
            raise FileFormatError(
                f"{self.path} is the checkpoint of another problem or feasibility_tol; name another file"
            )
        # A subtree that went missing would count as closed.
        if data.pop("checksum", None) != _checksum(data):
            raise FileFormatError(
                f"{self.path}: the checkpoint has been changed or damaged; name another file"
            )
        return data


def _checksum(data: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]
