"""Which kind of table a file holds."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.guessing import ages, counts, labels, layouts, stocks, tags, values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.guessing.sheets.headers import KeyTest
from sizemort.guessing.sheets.table_rows import find_table
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import Kind
from sizemort.plans.statements import Statements, statements_of
from sizemort.tables import header_classes, marks, words
from sizemort.tables.grid import Grid
from sizemort.tables.table import Table

_FEWEST_ANIMALS = 10
# The spread of two columns' difference, as a share of what it would be if they were unrelated.
_PAIRED, _SURELY_PAIRED = 0.9, 0.55
# For each kind: the roles of its main columns of numbers, and how their headers are known.
_KEYS: Mapping[Kind, tuple[tuple[str, ...], Callable[[str], object]]] = {
    "lengths": (("length",), known.length_rank),
    "ages": (("age",), known.age_rank),
    "tags": (("length", "history"), lambda h: tags.could_be_length(h) or known.is_history(h)),
    "rates": (("m",), known.is_rate),
    "life-histories": (("tmax", "k", "linf", "tm"), known.life_history_role),
}


def key_test(kind: Kind | None, statements: Statements) -> KeyTest:
    """Return a test for the headers of the columns by which a sheet's table is found."""
    if kind is None:
        return lambda name: (
            words.words(name) == ("m",)
            or any(test(name) for other, (_, test) in _KEYS.items() if other != "rates")
        )
    roles, test = _KEYS[kind]
    stated = [one for role in roles if (one := statements.columns.get(role))]
    names = {words.words(name) for one in stated for name in (one.names, *one.names.split(","))}
    replaces = names - {("across",), ("none",)} and not any(one.is_shared for one in stated)
    replaces = replaces and len(roles) == 1

    def is_key(header: str) -> object:
        is_named = names & {words.words(header), words.words(header)[:-1]}
        return is_named or (not replaces and test(header))

    return is_key


def likely_sheets(kind: Kind | None, statements: Statements, grids: list[Grid]) -> list[Grid]:
    """Return the sheets that could hold a kind of table; or with no kind, lengths before others."""
    if kind is None and (found := likely_sheets("lengths", statements, grids)):
        return found
    is_key = key_test(kind, statements)

    def holds_data(grid: Grid) -> bool:
        try:
            table = find_table(grid, is_key, PlanOptions(), Reading()).table
        except InputError:  # it holds something, and will be refused if it is chosen
            return kind != "tags"
        if kind == "tags":
            is_named = any(
                table.meant(own.names) for own in statements.columns.values() if not own.is_shared
            )
            return is_named or _tag_evidence(table, PlanOptions()) > 0
        return header_classes.is_class_row(list(table.columns)) or any(
            (is_key(name) or len(table.columns) == 1)
            and cells.where(lambda text: text[:1].isdigit()).any()
            for name, cells in table.columns.items()
        )

    return list(filter(holds_data, grids))


def likely_kinds(table: Table, options: PlanOptions) -> list[Kind]:
    """Return the kinds that a table could be, the likeliest first."""

    def draft(kind: Kind, of: Table) -> Draft:
        return Draft(of, kind, PlanOptions(), Statements(), Reading())

    top = table.head(1_000)
    headers, classes = list(top.columns), header_classes.class_headers(list(top.columns))
    meanings = set(map(known.life_history_role, headers))
    has_lengths = any(
        known.length_rank(name)
        and known.life_history_role(name) != "linf"
        and not (known.has(name, "summary") and any(map(known.age_rank, headers)))
        for name in headers
    )
    is_by_age = len(classes) > 1 and layouts.are_ages(top, classes)
    with suppress(InputError):
        has_lengths |= not is_by_age and bool(
            layouts.classes_across(draft("lengths", top), "length")
        )
    has_ages = is_by_age or any(map(known.age_rank, headers))
    has_survival = top.find("survival") or ages.survival_columns(draft("ages", top))
    tagged = _tag_evidence(table, options)
    found: dict[Kind, object] = {
        "tags": tagged > 1,
        "ages": has_ages and (is_by_age or has_survival or not has_lengths),
        "life-histories": meanings & {"tmax", "linf", "winf"}
        or stocks.parameter_columns(draft("life-histories", top)),
        # M may also count males, and `mortality` may mark the dead.
        "rates": any(
            (values.numbers_in(top, name) % 1).any() for name in filter(known.is_rate, headers)
        ),
        "lengths": has_lengths,
    }
    likely = [kind for kind, fits in found.items() if fits]
    others: dict[Kind, object] = {"ages": has_ages, "tags": tagged and has_lengths}
    return likely + [kind for kind, fits in others.items() if fits and kind not in likely]


def _tag_evidence(found: Table, options: PlanOptions) -> int:
    """Return 2 if a table is of tagged animals, 1 if it can also be read so, and else 0."""
    try:
        stated = statements_of(options.model_copy(update={"kind": None}), "tags")
        draft = Draft(found, "tags", options, stated, Reading())
        table = tags.guess(draft)
    except InputError:
        return 0
    if len(histories := table.all_for("history")) > 1:
        return 2 if _are_histories(table, histories) else 0
    if histories or table.all_for("later"):
        return 2
    if table.plan.rows == "captures":
        return _log_evidence(table, draft)
    if table.all_for("after") and sum(map(bool, map(known.length_rank, table.columns))) != 1:
        return 2 if _are_paired(table) else 1
    has_samples = known.exactly(table.columns, "stage") or any(map(known.age_rank, table.columns))
    return 2 if table.all_for("survived", "died") and not has_samples else 0


def _are_histories(table: PlannedTable, columns: list[str]) -> bool:
    """Say whether columns mark occasions, and are no sparse tally or lengths side by side."""
    length = table.one_for("length")
    is_in_order = length and (np.diff(values.numbers_in(table, length)) > 0).all()
    if len(table) < _FEWEST_ANIMALS or (is_in_order and not table.all_for("id", "number")):
        return False
    return marks.holds_marks(table, columns[0]) and bool(
        table.matching(columns[0], marks.YES).any()
    )


def _log_evidence(table: PlannedTable, draft: Draft) -> int:
    """Return 2 if a table is surely a log of captures, 1 if it may be, and else 0."""
    tag, length = table.all_for("id")[-1], table.one_for("length")
    times = table.all_for("date", "stage", "year") or list(filter(known.names_date, table.columns))
    tagged = table.take(marks.animal_numbers(table, [tag]) >= 0)
    animals = tagged.columns[tag].variety()
    again = values.distinct_rows(tagged, [tag, *times]) - animals
    if not again or (
        length and (again <= 0.1 * animals or labels.marks_batches(draft, tag, length))
    ):
        return 0
    if known.naming([tag], "tag") or not length or "id" in table.plan.stated:
        return 2
    # Numbers that start afresh on each day recur too, but on animals of unrelated sizes.
    return (
        2 if _keep_their_sizes(tagged, tag, length) or not _start_afresh(tagged, tag, times) else 1
    )


def _keep_their_sizes(table: Table, tag: str, length: str) -> bool:
    """Say whether rows with the same tag are much nearer in size than other rows are."""
    sizes = table.rough_numbers(length)
    if not sizes.size:
        return False
    animal, sizes = table.columns[tag].codes[sizes > 0], sizes[sizes > 0]
    order = np.argsort(animal, kind="stable")
    steps = np.diff(sizes[order])[np.diff(animal[order]) == 0]
    return bool(steps.size >= 5 and steps.std() < 0.7 * sizes.std())


def _start_afresh(table: Table, tag: str, times: list[str]) -> bool:
    """Say whether the numbers at each time go no higher than a count of its rows would."""
    numbers, time = table.rough_numbers(tag), table.combinations(times)[1]
    if not numbers.size:
        return False
    highest = np.zeros(time.max() + 1)
    np.fmax.at(highest, time, numbers)
    return bool(np.median(highest / np.bincount(time)) < 1.5)


def _are_paired(table: PlannedTable) -> bool:
    """Say whether two columns of lengths are of the same animals, and not two samples."""
    columns = table.all_for("length", "after")
    if len(columns) < 2:
        return True
    is_named = known.naming(table.columns, "tag") or any(map(known.length_rank, columns))
    if len(counts.period_columns(table, columns)) == 2 and len(table.columns) <= 3 and not is_named:
        return False
    before, after = (table.rough_numbers(name) for name in columns)
    if before.size != after.size:
        return True
    both = ~np.isnan(before + after)
    # Two lists side by side look so, whatever their headers, if they differ in length.
    is_ragged = not both.all() and not both[both.argmin() :].any()
    is_plain_pair = is_ragged and not known.naming(table.columns, "tag")
    if both.sum() < _FEWEST_ANIMALS:
        return not is_plain_pair
    before, after = before[both], after[both]
    if is_plain_pair and all((np.diff(own) >= 0).all() for own in (before, after)):
        return False  # any two sorted lists rise together
    limit = _SURELY_PAIRED if is_plain_pair else _PAIRED
    return bool(np.std(after - before) <= limit * np.hypot(before.std(), after.std()))
