"""What each column of the items is for. One that could change the answer and has no role is a doubt."""

from collections.abc import Sequence

import numpy as np

from . import words
from .account import Account, Role
from .cells import key_of
from .choices import Choices
from .grid import Column, Grid
from .limits import Limit
from .names import Names
from .rules import MEANINGS


class ColumnRoles:
    """Sorts the columns of a table's items, once its limits are known."""

    def __init__(
        self,
        items: Grid,
        names: Names,
        choices: Choices,
        stated: dict[str, str],
        limits: Sequence[Limit],
        account: Account,
    ) -> None:
        """`stated` has the rules that the user has given, and `limits` all that are in force."""
        self._items = items
        self._names = names
        self._choices = choices
        self._stated = stated
        self._limits = limits
        self._account = account
        self._mentioned = {head for limit in limits for head in limit.columns}
        self._limited = {limit.column for limit in limits if limit.is_plain}
        self.rules: dict[Column, str] = {}
        self.unused: list[Column] = []

    def sort(self, used: Sequence[Column], decisions: Sequence[int], may_leave_out: bool) -> None:
        """Give each column its role.

        `used` are those that have one already, and `decisions` the places of any that hold an earlier choice.
        With `may_leave_out`, a column of numbers needs no limit.
        """
        for column in self._items.columns:
            rule = self._stated.get(column.head) or words.rule_headed(column.head)
            is_resource = column.head in self._limited and column.head not in self._stated
            if rule in MEANINGS and not is_resource and (column not in used or column.head in self._stated):
                role = Role.RULE
                if rule != "group" or not self._replaces_group(column):
                    self.rules[column] = rule
            elif column in used or column.head in self._mentioned:
                role = Role.ITEM
            elif column.head in self._stated:
                role = Role.IGNORED
            elif column.place in decisions or column.is_identifier or not column.is_filled.any():
                role = Role.NOTE
            else:
                role = self._role_of_unused(column, may_leave_out)
            if role in (Role.NOTE, Role.IGNORED) and column.is_filled.any():
                self.unused.append(column)
            self._account.give(role, self._items.sheet, self._items.rows.tolist(), [column.place])

    def _replaces_group(self, column: Column) -> bool:
        """Whether a limit states the most items of each group, in place of the one that the rule allows."""
        subject = Limit("", None, "", "", per=column.head).subject
        return any(limit.subject == subject and limit.sign != ">=" for limit in self._limits)

    def _role_of_unused(self, column: Column, may_leave_out: bool) -> Role:
        head = column.head
        is_numeric = column.is_numeric(np.ones(len(column.cells), bool))
        what = (
            f"the column {head!r}"
            if head
            else f"the column of {self._items.address(int(column.is_filled.argmax()), column)}"
        )
        ignore = f"If it means nothing, give rules= (--rule) as '{head}=ignore'"
        texts = set(column.texts) if not is_numeric or np.nanmax(column.rough, initial=0) <= 1 else set()
        speaks = bool(words.ABOUT_A_RULE.search(words.plain(head)))
        is_mark = words.is_yes_or_no(texts) and (
            speaks or not (self._choices.limits or (is_numeric and may_leave_out))
        )
        item = self._first_to_name_another(column, is_numeric)
        if not head and (is_numeric or is_mark or item is not None):
            if column is self._items.columns[0] and is_numeric:
                return Role.NOTE  # pandas's count of the rows
            return self._account.doubt(what, "has no heading. If it matters, give it one")
        if is_mark:
            yes = min((text for text in texts if key_of(text) in words.YES), default="yes")
            return self._account.doubt(
                what,
                f"holds yes and no. If it forces items in, give rules= (--rule) as '{head}=required'. If it rules "
                f"some out, give limits= (--limit) such as 'count where {head} is {yes} = 0'. {ignore}",
            )
        if item is not None:
            return self._account.doubt(
                what,
                f"names another item in {self._items.address(item, column)}. Say what it means with rules= "
                f"(--rule), as '{head}=requires', '{head}=excludes' or '{head}=ignore'",
            )
        if (
            not is_numeric
            and words.ABOUT_A_CHOICE.search(words.plain(head))
            and len(texts) < len(column.cells)
        ):
            return self._account.doubt(
                what,
                f"may allow one item of each value. If so, give rules= (--rule) as '{head}=group'. {ignore}",
            )
        if (
            is_numeric
            and words.plain(head) in words.QUANTITY
            and not self._choices.limits
            and self._choices.resources is None
        ):
            return self._account.doubt(
                what,
                f"may be a resource or the most of each item. Give it a limit, or give rules= (--rule) as "
                f"'{head}=max quantity'. {ignore}",
            )
        if is_numeric and words.ABOUT_A_LIMIT.search(words.plain(head)) and self._holds_one_number(column):
            example = f"COLUMN <= {np.nanmax(column.rough):.12g}"
            return self._account.doubt(
                what, f"may hold a limit. If so, give limits= (--limit) such as {example!r}. {ignore}"
            )
        if is_numeric and not may_leave_out:
            return self._account.doubt(
                what,
                "holds numbers, but has no limit. Give it one with capacities= (--capacity), or leave it out "
                "with resources= (--resources)",
            )
        return Role.NOTE

    def _holds_one_number(self, column: Column) -> bool:
        """Whether a column only states a number, and not that of a limit which is in force."""
        numbers = set(column.rough[~np.isnan(column.rough)].tolist())
        return len(numbers) == 1 and not any(limit.states(min(numbers)) for limit in self._limits)

    def _first_to_name_another(self, column: Column, is_numeric: bool) -> int | None:
        """The first item whose cell names another. Numbers do so only in a column that is mostly empty."""
        if is_numeric and 2 * np.count_nonzero(column.is_filled) > len(column.cells):
            return None
        own = self._names.column
        named: dict[str, set[int]] = {"": set()}
        for item, text in enumerate(column.texts):
            if text not in named:
                is_sentence = words.ABOUT_A_LINK.search(text)
                named[text] = self._names.listed_in(text) | (
                    self._names.mentioned_in(text) if is_sentence else set()
                )
            if named[text] - {item} and (own is None or own.cells[item] != column.cells[item]):
                return item
        return None
