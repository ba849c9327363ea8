"""Open a file, find its table, and start the plan for it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sizemort.core.findings import Reading
from sizemort.errors import InputError
from sizemort.formats import datras, exchange_files, lowestoft, mark, stock_synthesis
from sizemort.formats.declared import Declared
from sizemort.guessing import kinds, labels
from sizemort.guessing.draft import Draft
from sizemort.guessing.sheets.missing import without_codes
from sizemort.guessing.sheets.table_rows import Found, find_table, renamed
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import Kind
from sizemort.plans.statements import Statements, statements_of
from sizemort.plans.wide import ACROSS
from sizemort.tables import delimited
from sizemort.tables.conditions import selected
from sizemort.tables.grid import Grid
from sizemort.tables.ranges import cropped
from sizemort.tables.reader import Source, Text, open_source
from sizemort.tables.table import Table


@dataclass(frozen=True)
class Opened:
    """A file's cells. It can stand for the file, which then need not be parsed again."""

    cells: Grid | Table | Declared
    sheet: str | None = None
    is_in_memory: bool = False

    def table(
        self, kind: Kind | None, statements: Statements, options: PlanOptions, reading: Reading
    ) -> Found:
        """Find the table among the cells, with its codes for missing values blanked."""
        cells = self.cells.table if isinstance(self.cells, Declared) else self.cells
        if isinstance(cells, Grid) and not options.header_row:
            wanted = "CA" if kind == "ages" else "HL"
            cells = exchange_files.records(cells, wanted, options, reading) or cells
        if isinstance(cells, Grid):
            found = find_table(cells, kinds.key_test(kind, statements), options, reading)
        elif self.is_in_memory:
            names = renamed(cells.name, list(cells.columns), options.headers, reading)
            columns = dict(zip(names, cells.columns.values(), strict=True))
            found = Found(replace(cells, columns=columns), None, tuple(names))
        else:
            found = Found(cells)
        return found._replace(table=without_codes(found.table, options.missing, reading))

    def kinds(self, options: PlanOptions) -> list[Kind]:
        """Return the kinds of table that this could be, the likeliest first."""
        if isinstance(self.cells, Declared):
            return ["tags"]
        table = self.table(None, Statements(), options, Reading()).table
        if datras.kind_of(table):  # an exchange file may hold both
            own = (self.table(kind, Statements(), options, Reading()).table for kind in _IN_DATRAS)
            return list(
                dict.fromkeys("ages" if datras.kind_of(one) == "CA" else "lengths" for one in own)
            )
        if stock_synthesis.is_composition(table):
            return ["lengths"]
        return kinds.likely_kinds(table, options)


_IN_DATRAS: tuple[Kind, Kind] = ("lengths", "ages")


def open_file(
    source: Source,
    kind: Kind | None,
    options: PlanOptions,
    reading: Reading,
    statements: Statements | None = None,
    file: str = "",
) -> Opened:
    """Parse a source. Of a workbook's sheets, take the one that holds this kind of table."""
    if isinstance(source, Opened):
        return source
    likeliest = partial(kinds.likely_sheets, kind, statements or Statements())
    content, sheet = open_source(source, file or "given", options, likeliest, reading)
    if isinstance(content, Table):
        return Opened(content, is_in_memory=True)
    if isinstance(content, Text):
        name, text = content.name, content.content
        declared = (
            stock_synthesis.data_file_table(name, text, reading)
            or lowestoft.catch_table(name, text, reading)
            or mark.histories(name, text, options.mark_groups, reading)
        )
        if declared:
            return Opened(declared, sheet)
        content = delimited.parse(name, text, options.decimal, reading)
    return Opened(cropped(content, options.range) if options.range else content, sheet)


def start_plan(
    source: Source,
    kind: Kind,
    options: PlanOptions,
    reading: Reading,
    statements: Statements | None = None,
    file: str = "",
) -> Draft:
    """Find a source's table, and begin its plan with all that was stated or that a format declares.

    `file` is the source's option, if the command has several.
    """
    statements = statements or statements_of(options, kind)
    opened = open_file(source, kind, options, reading, statements, file)
    found = opened.table(kind, statements, options, reading)
    draft = Draft(found.table, kind, options, statements, reading, file)
    if opened.sheet:
        draft.record("sheet", "", [opened.sheet], options.sheet is not None)
    if isinstance(opened.cells, Declared) and kind == "tags":
        draft.declare(replace(opened.cells, table=found.table))
        draft.setting("mark_groups", opened.cells.groups)
    elif declared := _declared_tally(draft):
        draft.declare(declared)
    elif found.headers:
        draft.record("headers", "", found.headers, bool(options.headers))
    if found.header_row is not None and not draft.plan.is_declared:
        draft.setting("header_row", found.header_row)
    return draft


def times_of(opened: Opened, options: PlanOptions) -> tuple[Table, PlannedTable]:
    """Return a whole table; and the rows that --where keeps, with a plan for their times alone."""
    whole = table = opened.table(None, Statements(), options, Reading()).table
    with suppress(InputError):
        table = selected(table, options.where, Reading())
    stated = statements_of(options.model_copy(update={"column": (), "kind": None}), "lengths")
    draft = Draft(table, "lengths", options.model_copy(update={"stages": None}), stated, Reading())
    labels.guess_dates(draft)
    labels.guess_stage(draft)
    return whole, draft.finish()


def keep_rows(draft: Draft, conditions: list[str]) -> None:
    """Apply --where, unless the reader of a declared format has."""
    if not draft.plan.is_declared:
        draft.table = selected(draft.table, conditions, draft.reading)


def _declared_tally(draft: Draft) -> Declared | None:
    """Read DATRAS or Stock Synthesis by its specification, unless other columns were stated."""
    table, kind, stated = draft.table, draft.plan.kind, draft.statements.columns
    main = "age" if kind == "ages" else "length"
    chosen = {role: stated[role].names for role in (main, "count") if role in stated}
    if kind not in _IN_DATRAS:
        return None
    if datras.kind_of(table) and datras.are_own_columns(table, *chosen.values()):
        for role in chosen:
            del stated[role]
        return datras.tally(table, kind == "ages", draft.options.where, draft.reading)
    is_free = kind == "lengths" and chosen in ({}, {"length": ACROSS})
    if is_free and stock_synthesis.is_composition(table):
        stated.pop("length", None)
        return stock_synthesis.tally(table, draft.options, draft.reading)
    return None
