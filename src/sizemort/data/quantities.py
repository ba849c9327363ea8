"""How lengths and ages are each recognised, for the one guesser of layouts."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.data import vocabulary, wide
from sizemort.data.classes import classes_of
from sizemort.data.counts import rough_numbers
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.tables import words
from sizemort.tables.series import ClassHeader
from sizemort.tables.table import Table

_OTHER_QUANTITIES = {"weight", "mass", "wt", "g", "kg", "age", "ages", "id", "year", "date", "temp"}
_LENGTH_PREFIXES = {"", "x", "l", "f", "m", "u", "n", "bin", "class", "cl", "cm", "mm"}
_OLDEST_START = 15  # of bare numbers; higher ones are more likely lengths
_OLDEST_LIKELY = 150


class Quantity(ABC):
    name: ClassVar[str]
    count_words: ClassVar[tuple[str, ...]] = ()  # headers that mean a count only beside this

    @property
    def option(self) -> str:
        return f"{self.name}_column"

    @abstractmethod
    def rank(self, header: str) -> int:
        """How surely a header names it; 0 for not at all."""

    @abstractmethod
    def could_be(self, values: Floats) -> bool: ...

    @abstractmethod
    def needs_no_name(self, table: Table, column: str) -> bool:
        """Is a table's first column this quantity, although its header does not say so?"""

    @abstractmethod
    def runs_across(self, table: Table, classes: dict[str, ClassHeader]) -> bool: ...

    @abstractmethod
    def order(self, table: Table, column: str) -> Floats:
        """Numbers that step as the classes do, to judge whether the table is a tally."""


class Length(Quantity):
    name = "length"

    def rank(self, header: str) -> int:
        return words.length_rank(header)

    def could_be(self, values: Floats) -> bool:
        return bool(np.mean(values > 0) > 0.8)

    def needs_no_name(self, table: Table, column: str) -> bool:
        return not names_something_else(column)

    def runs_across(self, table: Table, classes: dict[str, ClassHeader]) -> bool:
        first, *_, last = classes.values()
        if not (first.before in _LENGTH_PREFIXES or words.length_rank(first.before)):
            return False
        corner = list(table.without(*classes).columns)[:1]
        said = " ".join([table.caption, *corner, first.before, first.after])
        is_young = first.start <= 3 and last.start - first.start < len(classes)
        if is_young and wide.has_classes_down(table):
            return False
        if not words.length_rank(said) and (
            is_young or _OTHER_QUANTITIES & set(words.words(table.caption))
        ):
            raise InputError(
                f"{table.name} has {listing(classes, 4)} across the top, which may be ages or "
                "something else. If they are length classes, give "
                f"{mention('length_column', wide.ACROSS)}.",
                doubt=Doubt("length_column", [wide.ACROSS]),
            )
        # Repeated measurements such as L1, L2 and L3 are no classes.
        return not (first.before and is_young and len(classes) < 10)

    def order(self, table: Table, column: str) -> Floats:
        try:
            return classes_of(table, column).lengths
        except InputError:  # it is raised later, if the row is used
            return rough_numbers(table, column)


class Age(Quantity):
    name = "age"
    count_words = ("catch", "num")

    def rank(self, header: str) -> int:
        return vocabulary.names_age(header) + (words.words(header) == ("age",))

    def could_be(self, values: Floats) -> bool:
        is_whole = np.mean(values % 1 == 0) > 0.8
        return bool(
            is_whole and 0 <= values.min() <= _OLDEST_START and values.max() <= _OLDEST_LIKELY
        )

    def needs_no_name(self, table: Table, column: str) -> bool:
        ages = rough_numbers(table, column)
        is_bare = column.startswith("column ") and len(table.columns) > 2
        return is_bare and ages.size > 0 and bool(ages[0] <= _OLDEST_START)

    def runs_across(self, table: Table, classes: dict[str, ClassHeader]) -> bool:
        first, second, *_ = classes.values()
        if vocabulary.names_age(first.before) or vocabulary.names_age(table.caption):
            return True
        is_bare = first.before in ("", "a", "x", "f", "m") and not words.unit_named(first.after)
        is_yearly = second.start - first.start <= 1 and first.start <= _OLDEST_START
        corner = list(table.without(*classes).columns)[:1]
        is_length = any(map(words.length_rank, [table.caption, *corner])) and first.before != "a"
        return is_bare and is_yearly and not is_length and not wide.has_classes_down(table)

    def order(self, table: Table, column: str) -> Floats:
        index = table.labels(column)[1]
        return np.where(index < 0, np.nan, index)


def names_something_else(header: str) -> bool:
    return words.is_count(header) or bool(_OTHER_QUANTITIES & set(words.words(header)))


LENGTHS, AGES = Length(), Age()
