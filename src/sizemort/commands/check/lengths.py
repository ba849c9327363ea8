"""A table of lengths, sample by sample."""

from contextlib import suppress

from sizemort.commands.check.understood import Understood
from sizemort.core.findings import Reading
from sizemort.data.lengths import hauls, periods, stages
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.pairs import PairOptions, cut, days_between, in_unit, read_one_table
from sizemort.data.lengths.screening import screen
from sizemort.data.lengths.unlike_rows import warn_of_groups
from sizemort.errors import InputError, listing
from sizemort.render.text_histograms import samples_table
from sizemort.tables.table import Table, row_list


def check_lengths(options: PairOptions) -> Understood:
    reading = Reading()
    lengths, later = read_one_table(options, reading)
    roles = _roles(lengths, options)
    column, is_dated = None, False
    if options.stages or later:
        found = stages.staged(lengths, options, reading)
        lengths, column, is_dated = found.lengths, found.column, found.is_dated
        table = lengths.table.where(later, reading)
        table = table.take(table.matching(column, found.stages))
    else:
        table = lengths.table
        column = stages.stage_column(table, options.stage_column, None)
    parts = {"all": table}
    if column:
        roles[column] = "sample"
        groups = table.groups([column]).items()
        parts = {name: part for (name,), part in sorted(groups, key=lambda g: _place(g[1], column))}
        if "" in parts:
            reading.note(f"{table.name}: set aside {row_list(parts.pop('').rows)} (no '{column}').")
    else:
        _warn_of_seasons(table, options, reading)
    unit, samples = options.unit or lengths.unit, []
    for name, part in parts.items():
        sample = in_unit(lengths.with_rows(part).sample(name, reading), lengths, unit, reading)
        samples.append(cut(sample, options, reading))
        screen(samples[-1], reading)
        warn_of_groups(part, reading, is_dated=is_dated)
    if not any(sample.n for sample in samples):
        raise InputError(
            f"{table.name} has no lengths in '{lengths.length_column}'. Check the file."
        )
    days = None
    if options.stages and column:
        pre, post = (table.take(table.matching(column, [stage])) for stage in options.stages)
        days = days_between(lengths.with_rows(pre), lengths.with_rows(post), options, reading)
    about = {
        "layout": lengths.layout,
        "length_column": lengths.length_column,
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
    return Understood(table, roles, reading, conclusion, tables, about, samples, [*parts.values()])


def _place(part: Table, column: str) -> tuple[int, int]:
    """In the file: down the rows, and then across."""
    return int(part.rows[0]), int(part.columns[column].codes[0])


def _roles(lengths: LengthTable, options: PairOptions) -> dict[str, str]:
    table, roles = lengths.table, dict(lengths.roles)
    if options.date_column:
        roles |= dict.fromkeys(periods.date_columns(table, options.date_column), "date")
    else:
        with suppress(InputError):
            roles |= dict.fromkeys(periods.date_columns(table, None), "date")
    if not options.haul_column:
        roles |= dict.fromkeys(hauls.haul_columns(table)[:1], "haul")
    elif options.haul_column.casefold() != "none":
        named = table.require_all(options.haul_column, "haul_column")
        roles |= dict.fromkeys(named, "haul")
    roles[lengths.length_column] = "length"
    return roles | ({lengths.count_column: "count"} if lengths.count_column else {})


def _warn_of_seasons(table: Table, options: PairOptions, reading: Reading) -> None:
    days = periods.days_if_readable(table, options.date_column)
    if days is not None and len(seasons := periods.seasons_present(days, stages.SEASON_GAP)) > 1:
        reading.warn(
            "mixed_groups",
            f"{table.name}: rows of dates far apart ({listing(seasons, 6)}) were put together. "
            f"Choose two samples by date, as in --stages {seasons[0]},{seasons[1]}.",
        )
