"""The habits of APPSI and of persistent solvers. Each solve reads the model anew, so few do anything."""

from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from pyomo.contrib.solver.common.util import NoSolutionError

from .results import Loader


class PersistentHabits:
    """Remembers the model, the constraints that were removed from it, and the last solution."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._model: Any = None
        self._removed: dict[int, Any] = {}
        self._loader: Loader | None = None
        self.update_config = SimpleNamespace()  # which takes any setting, since every change is seen

    def set_instance(self, model: Any, **_: Any) -> None:
        """Remember a model, for a call of `solve` without one."""
        self._model, self._removed, self._loader = model, {}, None

    def add_constraints(self, constraints: Iterable[Any]) -> None:
        """Undo `remove_constraints`. Any other active constraint of the model counts in any case."""
        for constraint in constraints:
            self._removed.pop(id(constraint), None)

    def remove_constraints(self, constraints: Iterable[Any]) -> None:
        """Leave these constraints out of later solves, even if they stay in the model."""
        self._removed |= {id(constraint): constraint for constraint in constraints}

    def add_constraint(self, constraint: Any) -> None:
        """Undo `remove_constraint`."""
        self.add_constraints([constraint])

    def remove_constraint(self, constraint: Any) -> None:
        """Leave this constraint out of later solves, even if it stays in the model."""
        self.remove_constraints([constraint])

    def update(self, *_: Any, **__: Any) -> None:
        """Do nothing, since the next solve sees every change to the model."""

    add_var = add_variables = remove_var = remove_variables = update_var = update_variables = update
    add_block = update_params = update_parameters = set_objective = update

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        """Load the last solution into these variables, or into all."""
        self._last.load_vars(vars_to_load)

    def get_primals(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The values of these variables, or of all, in the last solution."""
        return self._last.get_vars(vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The duals of these constraints, or of all, if the last model was a pure LP."""
        return self._last.get_duals(cons_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The reduced costs of these variables, or of all, if the last model was a pure LP."""
        return self._last.get_reduced_costs(vars_to_load)

    @property
    def _last(self) -> Loader:
        if self._loader is None:
            raise NoSolutionError
        return self._loader

    def _instance(self, model: Any) -> Any:
        if model is None and self._model is None:
            raise TypeError("solve needs a model, or a call of set_instance before it")
        return self._model if model is None else model
