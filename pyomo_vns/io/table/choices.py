"""What the user says of a table."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from . import words

RULE_NAMES = (*words.RULES, "tags", "category", "ignore")


class Choices(NamedTuple):
    """The keywords of `read` and `from_table`."""

    profit: str | None = None
    name: str | None = None
    resources: Sequence[str] | None = None
    capacities: Mapping[str, Any] | None = None
    limits: Sequence[str] | None = None
    rules: Mapping[str, str] | None = None
    sense: str | None = None
    ignore_rest: bool = False
    goals: Sequence[str] | None = None  # columns that need no limit, from `pyomo-vns pareto`


def stated_rules(rules: Mapping[str, str] | None, heads: Sequence[str]) -> dict[str, str]:
    """The rules that the user has given, by the headings as the table spells them."""
    given = dict(rules if rules is not None else {})
    if wrong := [rule for rule in given.values() if rule not in RULE_NAMES]:
        raise ValueError(f"a rule must be one of {', '.join(RULE_NAMES)}, not {wrong[0]!r}")
    return {heads[words.heading_named(str(head), heads)]: rule for head, rule in given.items()}
