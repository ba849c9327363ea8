"""A table of lengths, sample by sample."""

from sizemort.commands.check.understood import Understood
from sizemort.core.findings import Reading
from sizemort.data import hidden_groups
from sizemort.data.groups import warn_of_groups
from sizemort.data.lengths import stages
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.pairs import PairOptions, cut, days_between, in_unit
from sizemort.data.lengths.screening import screen
from sizemort.data.row_dates import dates_if_readable
from sizemort.errors import InputError, listing
from sizemort.options.raw import RawOptions
from sizemort.reading.lengths import read_one_table
from sizemort.render.text_histograms import samples_table
from sizemort.tables.conditions import selected
from sizemort.tables.table import Table, row_list


def check_lengths(raw: RawOptions, reading: Reading) -> Understood:
    """Read a table of lengths, and describe each of its samples."""
    options = raw.rest(PairOptions)
    table, later = read_one_table(options, reading)
    table.ask("stage")
    dated, is_dated, spanned = dates_if_readable(table, reading), False, []
    if options.stages or later:
        found = stages.staged(table, options.stages, reading)
        table, is_dated, spanned = (
            selected(found.table, later, reading),
            found.is_dated,
            found.spanned,
        )
        table = table.take(table.matching(found.column, found.stages))
    lengths, column = LengthTable(table, options), table.one_for("stage")
    parts = {"all": table}
    if column:
        groups = table.groups([column]).items()
        parts = {name: part for (name,), part in sorted(groups, key=lambda g: _place(g[1], column))}
        if "" in parts:
            reading.note(f"{table.name}: set aside {row_list(parts.pop('').rows)} (no '{column}').")
    elif dated and len(seasons := dated.seasons()) > 1:
        reading.warn(
            "mixed_groups",
            f"{table.name}: rows of dates far apart ({listing(seasons, 6)}) were put together. "
            f"Choose two samples by date, as in --stages {seasons[0]},{seasons[1]}.",
            stages=",".join(seasons[:2]),
        )
    unit, samples, uncut = options.unit or lengths.unit, [], []
    of_parts = {name: lengths.with_rows(part) for name, part in parts.items()}
    for name, own in of_parts.items():
        sample = in_unit(own.sample(name, reading), lengths, unit, reading)
        uncut.append(sample)
        samples.append(cut(sample, options, reading))
        screen(samples[-1], reading)
        warn_of_groups(own.table, reading, spanned)
    lengths.judge_counts(uncut, reading)
    measured = [own.measured(unit) for own in of_parts.values()]
    if len(measured) == 2:
        hidden_groups.warn_of_changes(measured[0].table, measured[1].table, reading)
        hidden_groups.warn_if_confounded(
            measured[0], measured[1], reading, also=("population", "age")
        )
    hidden_groups.warn_of_splits(measured, "lengths", reading, also=["age"])
    if not any(sample.n for sample in samples):
        raise InputError(f"{table.name} has no lengths in '{lengths.column}'. Check the file.")
    days = None
    if options.stages and column:
        pre, post = (table.take(table.matching(column, [stage])) for stage in options.stages)
        days = days_between(lengths.with_rows(pre), lengths.with_rows(post), reading)
    about = {
        "layout": table.plan.layout,
        "length_column": lengths.column,
        "count_column": lengths.count_column,
        "stage_column": column,
        "unit": unit,
        "days": days,
        "samples": [sample.describe() for sample in samples],
    }
    stage = f"Samples are named by '{column}'" if column else "It is one sample"
    stage = "Samples are chosen by date" if is_dated else stage
    apart = f" They are {days:.0f} days apart." if days else ""
    conclusion = f"{stage}, and the unit is {unit or 'not given (see --unit)'}.{apart}"
    tables = {"samples": samples_table(samples)}
    return Understood(table, reading, conclusion, tables, about, samples, [*parts.values()])


def _place(part: Table, column: str) -> tuple[int, int]:
    """Return where a sample starts in the file: down the rows, and then across."""
    return int(part.rows[0]), int(part.columns[column].codes[0])
