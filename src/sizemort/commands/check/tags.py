"""A table of tagged animals: their captures, their growth and their fates."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sizemort.commands.check.kinds import TagFileOptions
from sizemort.commands.check.understood import Understood, summary_of
from sizemort.core.arrays import columns_from_rows
from sizemort.core.findings import Reading, TitledTable
from sizemort.data.groups import warn_of_groups
from sizemort.data.row_dates import Dates, dates_if_readable
from sizemort.data.tags import increments, usable_animals
from sizemort.data.tags.capture_log import SECOND_ROW, CaptureLog
from sizemort.data.tags.fates import FATE, FIRST_DAY, LIBERTY, Fate, fates_in
from sizemort.data.tags.fates_by_layout import followed_in
from sizemort.data.tags.increment_table import by_animal
from sizemort.data.tags.options import StudyTableOptions, is_whole_study
from sizemort.data.tags.study import Study
from sizemort.errors import InputError, TooFewDataError
from sizemort.options.raw import RawOptions
from sizemort.plans.plan import PlannedTable
from sizemort.reading.tags import read_tag_table
from sizemort.tables.conditions import selected
from sizemort.tables.periods import period_of
from sizemort.tables.table import Table, row_list

_MADE = dict.fromkeys((FATE, LIBERTY, FIRST_DAY), "worked out")
_OF_BOTH = StudyTableOptions.model_fields.keys() & TagFileOptions.model_fields.keys()


def check_tags(raw: RawOptions, reading: Reading) -> Understood:
    """Read a table of tags, and describe its occasions, its growth or its fates."""
    if is_whole_study(raw.values):
        stated = raw.rest(StudyTableOptions)
        return _study(read_tag_table(stated, reading), stated, reading)
    options = raw.rest(TagFileOptions)
    table = read_tag_table(options, reading)
    found = _interval(table, options, reading)
    if options.stages:
        return found
    with suppress(InputError):  # it may be no study of many occasions
        shared = {name: getattr(options, name) for name in _OF_BOTH} | {"stages": "all"}
        study = _study(table, StudyTableOptions.model_validate(shared), Reading())
        reading.note(f"{study.conclusion} To fit them all, give --stages all.")
        found = replace(found, tables=found.tables | study.tables)
    return found


def _study(table: PlannedTable, options: StudyTableOptions, reading: Reading) -> Understood:
    study = Study.of(table, options, reading)
    animals = selected(study.animals, options.where, reading)
    releases = study.with_rows(animals).releases(reading)
    conclusion = (
        f"It has {releases.tagged.sum():,.0f} animals on {releases.calendar.size} occasions, with "
        f"{releases.recaptures:,.0f} recaptures of {releases.n:,.0f} releases."
    )
    tables = {"occasions": TitledTable("Occasions", releases.occasion_table(), most_rows=100)}
    return Understood(table, reading, conclusion, tables, parts=[animals])


def _interval(table: PlannedTable, options: TagFileOptions, reading: Reading) -> Understood:
    is_log = table.plan.rows == "captures"
    dated = dates_if_readable(table) if is_log and not options.stages else None
    if dated and len(dated.seasons()) != 2:
        kept = selected(table, options.where, reading)
        return _captures(CaptureLog.of(kept), dates_if_readable(kept) or dated, reading)
    if table.all_for("length") and (is_log or table.all_for("after")):
        return _growth(by_animal(table, [options.where], options.stages, reading), reading)
    return _fates(table, options, reading)


def _growth(table: PlannedTable, reading: Reading) -> Understood:
    unit = table.plan.units.get("length")
    before, after = (increments.lengths_in(table, r, unit, reading) for r in ("length", "after"))
    complete = ~np.isnan(before + after)
    if not complete.any():
        raise TooFewDataError(
            f"{table.name} has no animal that was measured twice. Check the file."
        )
    if not complete.all():
        reading.note(
            f"{table.name}: set aside {row_list(table.rows[~complete])} (not measured twice), "
            "for growth alone."
        )
    used = table.take(complete)
    warn_of_groups(used, reading)
    increments.warn_of_signs(table, before, after - before, reading)
    values = {"before": before, "after": after, "growth": after - before}
    if LIBERTY in table.columns:
        values["days"] = table.numbers(LIBERTY)
    tables = summary_of({name: own[complete] for name, own in values.items()})
    if FATE in table.columns:
        tables |= _tally(table, None)
        usable_animals.warn_of_splits(table, np.ones(len(table)), reading)
    among = "" if complete.all() else f", of {complete.size:,} in all"
    conclusion = f"It has {complete.sum():,} tagged animals that were measured twice{among}."
    uses = _MADE | dict.fromkeys(table.all_for("length"), "length before")
    return Understood(table, reading, conclusion, tables, parts=[used], uses=uses)


def _fates(table: PlannedTable, options: TagFileOptions, reading: Reading) -> Understood:
    found = followed_in(table, options, False, (), reading)
    table = usable_animals.usable(selected(found.table, options.where, reading), reading)
    tables = _tally(table, found.count)
    judged = Reading()
    with suppress(TooFewDataError):  # as a fit would, though they may be too few
        found.with_rows(table).tagged(judged)
    reading.cautions += [one for one in judged.cautions if one not in reading.cautions]
    reading.unsettled |= judged.unsettled
    conclusion = f"It has the fates of {sum(tables['fates'].columns['animals']):,} tagged animals."
    uses = _MADE | dict.fromkeys(table.all_for("length"), "first length")
    return Understood(
        table.without(SECOND_ROW), reading, conclusion, tables, parts=[table], uses=uses
    )


def _captures(log: CaptureLog, dated: Dates, reading: Reading) -> Understood:
    """Count the captures of each season, in a log of more than one winter."""
    animals, days, rows = log.animals[log.animals >= 0], dated.days[log.animals >= 0], []
    first = np.full(animals.max(initial=0) + 1, np.inf)
    np.fmin.at(first, animals, days)
    for season in dated.seasons():
        period = period_of(season)
        assert period
        caught = np.unique(animals[period.holds(days)])
        again = int((first[caught] < period.first).sum())
        rows.append({"season": season, "animals": caught.size, "caught_before": again})
    conclusion = (
        f"It is a log of {len(log.table):,} captures of {log.count:,} animals. To see their growth "
        "and fates over one interval, choose two samples with --stages."
    )
    tables = {"captures": TitledTable("Captures", columns_from_rows(rows))}
    return Understood(log.table, reading, conclusion, tables)


def _tally(table: Table, count: str | None) -> dict[str, TitledTable]:
    counts = np.bincount(
        fates_in(table), np.nan_to_num(np.abs(table.numbers(count))) if count else None
    )
    fates = np.flatnonzero(counts)
    columns = {"fate": [Fate(int(fate)).label.replace("_", " ") for fate in fates]}
    return {"fates": TitledTable("Fates", columns | {"animals": [int(n) for n in counts[fates]]})}
