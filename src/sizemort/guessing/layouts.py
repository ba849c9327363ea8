"""The layout of a table of lengths or ages: which axis holds the classes, and what counts them."""

import re
from dataclasses import replace

import numpy as np

from sizemort.errors import InputError, listing, mention
from sizemort.guessing import counts, values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.plans import wide
from sizemort.plans.wide import ACROSS
from sizemort.tables import header_classes, words
from sizemort.tables.numbers import looks_numeric
from sizemort.tables.table import Table
from sizemort.tables.units import LENGTH

ClassHeaders = dict[str, header_classes.ClassHeader]
RANKS = {"length": known.length_rank, "age": known.age_rank}
_FEWEST_ANIMALS = 20
_OLDEST_START, _OLDEST = 15, 150  # of ages under no header; higher numbers are likelier lengths


def guess_layout(draft: Draft, quantity: str) -> None:
    """Find the lengths or ages and their counts, and bring a wide table to the long layout."""
    if classes := classes_across(draft, quantity):
        counts.require_animals(draft, draft.table.caption)
        stack_classes(draft, classes, quantity, "count")
        return
    column, *others = class_columns(draft, quantity)
    if others:
        _stack_animals(draft, [column, *others], quantity)
        return
    is_by_animal = draft.options.rows == "animals"
    counted = draft.assign(
        "count", lambda: [] if is_by_animal else counts.guess_counts(draft, column)
    )
    for header in counted:
        counts.require_animals(draft, header)
    if len(counted) > 1 or (
        counted and words.is_period(counted[0]) and not draft.table.find("sample")
    ):
        counts.require_animals(draft, draft.table.caption)
        stack_samples(draft, quantity, "count")
    elif counted:
        article = "an" if quantity == "age" else "a"
        draft.update(layout=f"{article} {quantity} and a count on each row")
    else:
        draft.update(layout="an animal on each row")


def guess_measured(draft: Draft) -> None:
    """Take what the user said of the counts."""
    (measured,) = draft.assign("measured") or [draft.setting("measured")]
    if measured and not measured.isdecimal():
        draft.roles["measured"] = [measured := draft.table.meant(measured) or measured]
    draft.update(measured=measured, counts_are_exact=bool(draft.setting("exact_counts")))


def classes_across(draft: Draft, quantity: str, role: str = "count") -> ClassHeaders:
    """Return the columns headed by classes, if that is the layout. `role` is what they hold."""
    table, stated, held = draft.table, draft.stated(quantity), draft.stated(role)
    if stated == [ACROSS] or held == [ACROSS]:
        chosen = held if held and len(held) > 1 else None
        if found := header_classes.class_headers(chosen or draft.free(), is_sure=True):
            return found
        raise InputError(
            f"{table.name} has no classes across the top; its columns are "
            f"{listing(table.columns, 30)}. Name the row of classes with {mention('header_row')}."
        )
    classes = header_classes.class_headers(draft.free()) if stated is None and held is None else {}
    named = [name for name in table.without(*classes).columns if RANKS[quantity](name)]
    if not classes or any(
        values.holds_classes(table, name) for name in named if not words.is_statistic(name)
    ):
        return {}
    are_these = are_ages(table, classes) if quantity == "age" else _are_lengths(draft, classes)
    return classes if are_these else {}


def are_ages(table: Table, classes: ClassHeaders) -> bool:
    """Say whether the classes across the top of a table are ages."""
    first, second, *_ = classes.values()
    if known.age_rank(first.before) or known.age_rank(table.caption):
        return True
    is_bare = known.has_only(first.before, "before classes of age") and not LENGTH.named(
        first.after
    )
    is_yearly = second.start - first.start <= 1 and first.start <= _OLDEST_START
    corner = list(table.without(*classes).columns)[:1]
    is_length = any(map(known.length_rank, [table.caption, *corner])) and first.before != "a"
    return is_bare and is_yearly and not is_length and not _has_classes_down(table)


def _are_lengths(draft: Draft, classes: ClassHeaders) -> bool:
    table, (first, *_, last) = draft.table, classes.values()
    if not (
        known.has_only(first.before, "before classes of length") or known.length_rank(first.before)
    ):
        return False
    corner = list(table.without(*classes).columns)[:1]
    said = " ".join([table.caption, *corner, first.before, first.after])
    is_young = first.start <= 3 and last.start - first.start < len(classes)
    if is_young and _has_classes_down(table):
        return False
    if not known.length_rank(said) and (is_young or known.has(table.caption, "other quantity")):
        raise InputError(
            f"{table.name} has {listing(classes, 4)} across the top, which may be ages or "
            f"something else. If they are length classes, give {draft.mention('length', ACROSS)}.",
            doubt=draft.doubt("length", [ACROSS], ()),
        )
    # Repeated measurements such as L1, L2 and L3 are no classes.
    return not (first.before and is_young and len(classes) < 10)


def _has_classes_down(table: Table) -> bool:
    """Say whether a first column with no header holds numbers other than years."""
    name, cells = next(iter(table.columns.items()))
    are_classes = all(looks_numeric(t) and not words.is_period(t) for t in cells.distinct())
    return name.startswith("column ") and are_classes


def stack_classes(draft: Draft, classes: ClassHeaders, quantity: str, role: str) -> None:
    """Bring a table with a column for each class to the long layout."""
    counts.set_aside(draft, list(filter(words.is_total, draft.free())), "a total")
    _check_neighbours(draft, list(classes))
    is_stated = not (draft.is_open(quantity) and draft.is_open(role))
    draft.record("column", quantity, [ACROSS], is_stated)
    draft.record("column", role, classes, is_stated)
    first = next(iter(classes.values()))
    # The words around the classes may give their unit.
    before = "" if first.before == "m" else first.before
    caption = " ".join([draft.table.caption, before, first.after])
    labels = {name: one.label for name, one in classes.items()}
    long = wide.by_class(replace(draft.table, caption=caption), labels, quantity, role)
    name = "length class" if quantity == "length" else quantity
    draft.uses |= dict.fromkeys(classes, f"each {'an' if name == 'age' else 'a'} {name}")
    draft.reshape(long, {quantity: [quantity], role: [role]})
    held = "a tally" if role == "count" else role
    draft.update(wide="classes", layout=f"{held} with a column per {name}")


def stack_samples(draft: Draft, quantity: str, role: str) -> None:
    """Bring a table with a column of counts, or of survival, for each sample to the long layout."""
    table, (column,), samples = draft.table, draft.roles[quantity], draft.roles[role]
    if words.words(column) in (("sample",), ("year",), ("count",)):  # a corner that names the top
        table, column = table.with_column(quantity, table.columns[column]).without(column), quantity
    draft.uses |= dict.fromkeys(samples, "each a sample")
    made = {quantity: [column], role: [role], "population": ["sample"]}
    draft.reshape(wide.by_sample(table, samples, role), made)
    held = "a tally" if role == "count" else role
    draft.update(wide="counts", layout=f"{held} with a column per sample")


def _stack_animals(draft: Draft, columns: list[str], quantity: str) -> None:
    """Bring a table with a column of lengths or ages for each sample to the long layout."""
    units = {unit for name in (*columns, draft.table.caption) if (unit := LENGTH.within(name))}
    if len(units) > 1:
        raise InputError(f"{draft.table.name}: {listing(columns)} differ in unit. Convert one.")
    long = wide.stacked(replace(draft.table, caption="".join(units)), columns, "sample", quantity)
    draft.uses |= dict.fromkeys(columns, f"each a sample's {quantity}s")
    # A column ends where its animals do; that is no missing value.
    long = long.take(long.columns[quantity].filled())
    draft.reshape(long, {quantity: [quantity], "population": ["sample"]})
    draft.update(wide="animals", layout=f"a column of {quantity}s per sample")


def _check_neighbours(draft: Draft, classes: list[str]) -> None:
    """Warn of a class whose header is damaged, or in words, as its animals are not counted."""
    table, headers = draft.table, list(draft.table.columns)
    first = headers.index(classes[0])
    other_series = header_classes.classes_across(headers[:first])
    for index, name in enumerate(headers[1:], 1):
        is_summary = words.is_total(name) or words.is_statistic(name) or names_a_total(name)
        if name in (*classes, "sample") or is_summary or name not in draft.free():
            continue
        is_damaged = re.search(r"\d|^#|^-?inf", name, re.I) or words.is_missing(name)
        is_beside = index > first or (is_damaged and (index == first - 1 or index in other_series))
        if is_beside and (table.rough_numbers(name) > 0).any():
            draft.reading.unsettled.add(name)
            draft.reading.warn(
                "unused_columns",
                f"{table.name}: '{name}' stands beside the classes and holds numbers, but names no "
                "class, so it was not counted. If it is one, head it with a number such as 70+.",
            )


def names_a_total(header: str) -> bool:
    """Say whether a header beside a row of counts names their sum, or the sample's size."""
    return known.is_count(header) or known.has(header, "total of a row")


def class_columns(draft: Draft, quantity: str) -> list[str]:
    """Find the column of the classes, or one for each sample. Two limits are made into one."""
    found = draft.stated(quantity)
    is_open = found is None
    if is_open:
        found = best_named(draft, quantity)
    if quantity == "length" and (limits := _limits(draft, found or [])):
        return _join_limits(draft, limits)
    if is_open and found and len(found) > 1 and found == counts.period_columns(draft.table, found):
        both = f'"{",".join(found)}"'
        raise InputError(
            f"{draft.table.name} has {len(found)} columns that could be the {quantity}: "
            f"{listing(found)}. If each lists a sample of its own, give them all, as in "
            f"{draft.mention(quantity, both)}. Otherwise name the one that is meant.",
            doubt=draft.doubt(quantity, [",".join(found), *found], ()),
        )
    if not is_open or found:
        return draft.require(quantity, found or [], f"the {quantity}")
    return draft.assign(quantity, _unnamed_columns(draft, quantity))


def best_named(draft: Draft, quantity: str) -> list[str]:
    """Return the columns whose headers most surely name the quantity, if their values allow."""
    table = draft.table
    ranks = {name: rank for name in draft.free() if (rank := RANKS[quantity](name))}
    if table.find("yyyy", "dd"):  # where MM is the month
        ranks.pop(table.find("mm") or "", None)
    if quantity == "length":
        weak = [name for name, rank in ranks.items() if rank == 1]
        of_groups = [
            name for name in weak if values.describes_groups(values.numbers_in(table, name))
        ]
        ranks = {name: rank for name, rank in ranks.items() if name not in of_groups}
    named = [name for name in ranks if values.holds_classes(table, name)] or list(ranks)
    return [name for name in named if ranks[name] == max(map(ranks.__getitem__, named))]


def _limits(draft: Draft, named: list[str]) -> list[str]:
    """Return the columns of each class's start and end, if `named` are those or there are none."""
    if ends := draft.stated("length_to"):
        return named[:1] + ends
    candidates = named or draft.free()
    starts = [name for name in candidates if known.has(name, "from")]
    ends = [name for name in candidates if known.has(name, "to")]
    if len(starts) != 1 or len(ends) != 1 or len(named) not in (0, 2):
        return []
    low, high = (draft.table.rough_numbers(name) for name in starts + ends)
    if not low.size or not high.size:
        return []
    widths = (high - low).round(9)
    if np.isnan(widths).all():
        return []
    sizes, rows = np.unique(widths[~np.isnan(widths)], return_counts=True)
    if sizes[0] >= 0 and rows.max() > 0.6 * rows.sum():
        return starts + ends
    if named and draft.is_open("length"):
        raise InputError(
            f"{draft.table.name}: '{starts[0]}' and '{ends[0]}' seem to give the range of each "
            "group's lengths, and not the limits of classes. A range gives no animal's length, so "
            "it cannot be fitted. Give the lengths themselves, or their tally."
        )
    return []


def _join_limits(draft: Draft, limits: list[str]) -> list[str]:
    """Replace the columns of each class's start and end by one of classes such as 40-44."""
    table, is_stated = draft.table, not draft.is_open("length")
    draft.reading.note(f"{table.name}: each class runs from '{limits[0]}' to '{limits[1]}'.")
    for role, column in zip(("length", "length_to"), limits, strict=True):
        draft.record("column", role, [column], is_stated)
    name = f"length class {next(filter(None, map(LENGTH.within, limits)), '')}".strip()
    spans = wide.class_spans(*(table.columns[limit] for limit in limits))
    draft.uses |= dict.fromkeys(limits, "each a limit of the class")
    draft.reshape(
        table.without(*limits).with_column(name, spans), {"length": [name], "length_to": []}
    )
    return [name]


def _unnamed_columns(draft: Draft, quantity: str) -> list[str]:
    """Return a lone column, the first of a wide tally, or a column of animals under each period."""
    table, names = draft.table, draft.free()
    if not len(table) or not names:
        raise InputError(f"{table.name} has headers but no rows of data. Check the file.")
    first, *rest = [
        name for name in names if not (words.is_total(name) or words.is_statistic(name))
    ] or names
    periods = counts.period_columns(table, names)
    is_index = table.columns[first][0] in ("0", "1") and values.numbers_the_rows(table, first)
    fewest = 2 if first in periods else 3
    is_wide = len(names) >= fewest and bool(periods) and set(rest) <= set(periods)
    steps = np.diff(values.numbers_in(table, first))
    if (
        is_wide
        and first in periods
        and len(rest) > 1
        and steps.size > 4
        and steps.min() == steps.max() > 0
    ):
        periods.remove(first)  # a title with a year in it stands over the classes
    elif is_wide and quantity == "length" and _are_animals(table, periods):
        if first in periods or (is_index and known.has(first, "row number")):
            return periods
        if is_index:
            raise InputError(
                f"{table.name}: '{first}' may number the rows, or hold length classes. Give "
                f"{draft.mention('length', first)} for a tally, or name the columns of lengths, "
                "as A,B.",
                doubt=draft.doubt("length", [",".join(periods), first], ()),
            )
    if (is_wide and first not in periods) or (not rest and not is_index):
        numbers = values.numbers_in(table, first)
        is_bare = first.startswith("column ") and len(names) > 2
        if quantity == "length" and not known.names_something_else(first):
            return [first]
        if quantity == "age" and is_bare and numbers.size and numbers[0] <= _OLDEST_START:
            return [first]
    offered = _possible_columns(draft, quantity, first if is_wide else None)
    likeliest = f" Those that could be: {listing(offered, 30)}." if offered else ""
    raise InputError(
        f"{table.name} has no column that looks like the {quantity}; its columns are "
        f"{listing(table.columns, 30)}.{likeliest} Name it with {draft.mention(quantity)}, or the "
        f"header's row with {mention('header_row')}.",
        doubt=draft.doubt(
            quantity, offered, offered if _is_typical(draft, quantity, offered) else ()
        ),
    )


def _is_typical(draft: Draft, quantity: str, columns: list[str]) -> bool:
    """Say whether there is one candidate, whose values are not just possible but typical."""
    if len(columns) != 1 or columns == [ACROSS]:
        return len(columns) == 1
    table = draft.table.head(values.JUDGED_ROWS)
    numbers, others = values.numbers_in(table, columns[0]), set(draft.free()) - set(columns)
    counted = [name for name in others if known.count_hint(name) or words.is_period(name)]
    if any(counts.is_tally(table, columns[0], name) for name in counted):
        return True
    if counted or numbers.size < _FEWEST_ANIMALS:  # its rows are then no list of animals
        return False
    if quantity == "age":
        return bool(np.median(np.diff(np.unique(numbers))) == 1 and not (numbers % 1).any())
    is_measured = np.allclose(numbers, numbers.round(2)) and np.median(numbers) >= 2
    return bool(is_measured and numbers.std() < 0.6 * numbers.mean())


def _possible_columns(draft: Draft, quantity: str, of_a_tally: str | None) -> list[str]:
    """Return the columns whose values could be lengths or ages, the most varied first."""
    table = draft.table.head(200)

    def could_be(numbers: np.ndarray) -> bool:
        if np.unique(numbers).size < 3:
            return False
        if quantity == "length":
            return bool(np.mean(numbers > 0) > 0.8 and numbers.std() < 1.2 * numbers.mean())
        is_whole = np.mean(numbers % 1 == 0) > 0.8
        return bool(is_whole and 0 <= numbers.min() <= _OLDEST_START and numbers.max() <= _OLDEST)

    def is_possible(name: str) -> bool:
        numbers = values.numbers_in(table, name)
        if known.has(name, "label", "spread", "survival") or known.names_something_else(name):
            return False
        if known.measure_named(name) or words.is_period(name) or values.holds_times(table, name):
            return False
        if quantity == "age":
            return not known.length_rank(name) and could_be(numbers)
        is_index = table.columns[name][0] == "1" and values.numbers_the_rows(table, name)
        is_index &= not {"bin", "class"} & set(words.words(name))
        return could_be(numbers) and not is_index and not values.describes_groups(numbers)

    if of_a_tally and could_be(values.numbers_in(table, of_a_tally)):
        return [of_a_tally]
    classes = header_classes.class_headers(draft.free())
    if classes and could_be(np.array([one.start for one in classes.values()]).round()):
        return [ACROSS]
    found = [name for name in draft.free() if name not in classes and is_possible(name)]
    return sorted(found, key=lambda name: -table.columns[name].variety())


def _are_animals(table: Table, columns: list[str]) -> bool:
    """Say whether columns list animals. Counts would hold zeros, or a header would say so."""
    is_named = any(map(known.measure_named, [*columns, table.caption]))
    has_zeros = np.mean([table.matching(name, ["0"]).mean() for name in columns]) > 0.05
    return not is_named and not has_zeros
