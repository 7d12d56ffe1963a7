"""The habits of APPSI and of persistent solvers. A solve sees every change, and applies the calls."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from pyomo.contrib.solver.common.util import NoSolutionError
from pyomo.core.base import Suffix

from ..engine.job import Memory
from ..extraction.extract import Extraction, active_objectives, active_rules, extract
from ..extraction.rereading import Rereader
from .results import Loader


class _Call(NamedTuple):
    """The last call for a rule. It holds until the user activates or deactivates that rule."""

    rule: Any
    counts: bool
    was_active: bool
    is_outside: bool = False  # of the model, so that only this call tells of it


class PersistentHabits:
    """Remembers the model, what was added to it or removed by a call, and the last solution."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.update_config = SimpleNamespace()  # which takes any setting, since every change is seen
        self._rereader: Rereader | None = None
        self._memory: Memory | None = None
        self._begin_with(None)

    def set_instance(self, model: Any, **_: Any) -> None:
        """Remember a model and forget all earlier calls. From now on, a solve reads only what has changed."""
        self._rereader = Rereader()
        self._memory = Memory()
        self._begin_with(model)

    def has_instance(self) -> bool:
        """Whether it has a model, from `set_instance` or from a solve."""
        return self._model is not None

    def _begin_with(self, model: Any) -> None:
        self._model = model
        self._calls: dict[int, _Call] = {}  # by the id of the rule
        self._removed_variables: dict[int, Any] = {}
        self._objectives: list[Any] | None = None  # from `set_objective`
        self._outranked: list[Any] = []  # the objectives that were active at that call
        self._objective_was_in_model = False
        self._loader: Loader | None = None

    def add_constraints(self, constraints: Iterable[Any]) -> None:
        """Let these constraints count in later solves, even if they are held outside the model."""
        for rule in _members(constraints):
            if not hasattr(rule, "active"):
                raise TypeError(f"add_constraints takes Constraints, not {type(rule).__name__}")
            if rule.active and self._is_in_model(rule):
                self._calls.pop(id(rule), None)  # so that deleting it from the model works too
            else:
                self._calls[id(rule)] = _Call(rule, True, rule.active, not self._is_in_model(rule))

    def remove_constraints(self, constraints: Iterable[Any]) -> None:
        """Leave these constraints out of later solves, even if they stay in the model."""
        self._calls |= {id(rule): _Call(rule, False, rule.active) for rule in _members(constraints)}

    def add_constraint(self, constraint: Any) -> None:
        """Let this constraint count in later solves, even if it is held outside the model."""
        self.add_constraints([constraint])

    def remove_constraint(self, constraint: Any) -> None:
        """Leave this constraint out of later solves, even if it stays in the model."""
        self.remove_constraints([constraint])

    def add_block(self, block: Any) -> None:
        """Let the active constraints of this block count in later solves."""
        self.add_constraints(rule for one in _members([block]) for rule in active_rules(one))

    def remove_block(self, block: Any) -> None:
        """Leave the active constraints of this block out of later solves."""
        self.remove_constraints([rule for one in _members([block]) for rule in active_rules(one)])

    add_sos_constraints = add_constraints
    remove_sos_constraints = remove_constraints
    add_sos_constraint = add_constraint
    remove_sos_constraint = remove_constraint

    def add_variables(self, variables: Iterable[Any]) -> None:
        """Undo `remove_variables`. A variable counts wherever a constraint or the objective has it."""
        for variable in _members(variables):
            self._removed_variables.pop(id(variable), None)

    def remove_variables(self, variables: Iterable[Any]) -> None:
        """Have later solves refuse a model that still uses these variables."""
        self._removed_variables |= {id(variable): variable for variable in _members(variables)}

    def add_var(self, variable: Any) -> None:
        """Undo `remove_var`."""
        self.add_variables([variable])

    def remove_var(self, variable: Any) -> None:
        """Have later solves refuse a model that still uses this variable."""
        self.remove_variables([variable])

    def add_column(
        self, model: Any, var: Any, obj_coef: Any, constraints: Sequence[Any], coefficients: Sequence[Any]
    ) -> None:
        """Add a variable to the objective and to some constraints of the model itself, with these factors."""
        if model is not self._model:
            raise RuntimeError("add_column needs the model of set_instance")
        if len(constraints) != len(coefficients):
            raise ValueError(
                f"there are {len(constraints)} constraints, but {len(coefficients)} coefficients"
            )
        objectives = active_objectives(model) if self._objectives is None else self._objectives
        if len(objectives) != 1:
            raise ValueError(f"add_column needs one objective, but there are {len(objectives)}")
        # All is worked out before anything changes, so that a wrong argument leaves the model as it was.
        goal = objectives[0].expr + obj_coef * var
        rows = {id(row): (row, row.body) for row in constraints}
        for row, coefficient in zip(constraints, coefficients, strict=True):
            rows[id(row)] = row, rows[id(row)][1] + coefficient * var
        objectives[0].expr = goal
        for row, body in rows.values():
            row.set_value(body == row.upper if row.equality else (row.lower, body, row.upper))
        self.add_var(var)

    def set_objective(self, objective: Any) -> None:
        """Optimise this objective, or none, until another of the model's becomes active."""
        if self._model is None:
            raise RuntimeError("set_objective needs a call of set_instance before it")
        if objective is not None and not hasattr(objective, "sense"):
            raise TypeError(f"set_objective takes an Objective, not {type(objective).__name__}")
        self._objective_was_in_model = objective is not None and self._is_in_model(objective)
        self._outranked = active_objectives(self._model)
        self._objectives = [] if objective is None else [objective]
        if list(map(id, self._outranked)) == list(map(id, self._objectives)):
            self._objectives = None

    def update(self, *_: Any, **__: Any) -> None:
        """Do nothing, since the next solve sees every change to the model."""

    update_var = update_variables = update_params = update_parameters = update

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

    def get_slacks(self, cons_to_load: Sequence[Any] | None = None) -> Mapping[Any, float]:
        """The nearer bound of these constraints, or of all, less their bodies in the last solution."""
        return self._last.get_slacks(cons_to_load)

    def load_duals(self, cons_to_load: Sequence[Any] | None = None) -> None:
        """Put `get_duals` into the model's suffix `dual`, which is made if need be."""
        self._fill("dual", self.get_duals(cons_to_load))

    def load_slacks(self, cons_to_load: Sequence[Any] | None = None) -> None:
        """The same for `get_slacks` and the suffix `slack`."""
        self._fill("slack", self.get_slacks(cons_to_load))

    def load_rc(self, vars_to_load: Sequence[Any] | None = None) -> None:
        """The same for `get_reduced_costs` and the suffix `rc`."""
        self._fill("rc", self.get_reduced_costs(vars_to_load))

    def _fill(self, suffix: str, values: Mapping[Any, float]) -> None:
        if not hasattr(self._model, suffix):
            setattr(self._model, suffix, Suffix(direction=Suffix.IMPORT))
        getattr(self._model, suffix).update(values)

    @property
    def _last(self) -> Loader:
        if self._loader is None:
            raise NoSolutionError
        return self._loader

    def _instance(self, model: Any) -> Any:
        """The model of a solve. As in APPSI, another one takes the place of the last."""
        if model is None and self._model is None:
            raise TypeError("solve needs a model, or a call of set_instance before it")
        if self._model is None:
            self._model = model
        elif model is not None and model is not self._model:
            removed = {key: call for key, call in self._calls.items() if not call.counts}
            self._begin_with(model)
            self._calls = removed
        return self._model

    def _extract(self, objectives: Any, senses: Any) -> Extraction:
        """Read the model, as the calls so far have changed it."""
        active = active_objectives(self._model)
        is_deleted = self._objective_was_in_model and not all(map(self._is_in_model, self._objectives or ()))
        if is_deleted or not set(map(id, active)) <= set(map(id, self._outranked)):
            self._objectives = None
        rules = active_rules(self._model)
        calls = [_as_it_stands(call) for call in self._calls.values()]
        self._calls = {id(call.rule): call for call in calls if call}
        if self._calls:
            rules = [rule for rule in rules if id(rule) not in self._calls]
            rules += [call.rule for call in self._calls.values() if call.counts]
        active = active if self._objectives is None else self._objectives
        read = extract if self._rereader is None else self._rereader.extract
        extraction = read(self._model, objectives, senses, (active, rules))
        for variable in extraction.variables if self._removed_variables else ():
            if id(variable) in self._removed_variables:
                raise ValueError(
                    f"'{variable.name}' was removed, but a constraint or the objective still has it"
                )
        return extraction

    def _is_in_model(self, rule: Any) -> bool:
        """Whether the model reaches a rule through active blocks."""
        block = rule
        while block is not None and block is not self._model and block.active:
            block = block.parent_block() if hasattr(block, "parent_block") else block.parent
        return block is not None and block is self._model


def _as_it_stands(call: _Call) -> _Call | None:
    """A call, unless the user has since switched its rule. One outside the model then follows the switch."""
    if call.rule.active == call.was_active:
        return call
    return _Call(call.rule, call.rule.active, call.rule.active, True) if call.is_outside else None


def _members(components: Iterable[Any]) -> Iterator[Any]:
    """The components, with the members of each indexed one in its place."""
    for component in components:
        if hasattr(component, "is_indexed") and component.is_indexed():
            yield from component.values()
        elif hasattr(component, "components") and not hasattr(component, "child_ctypes"):  # a kernel's list
            yield from component.components()
        else:
            yield component
