"""Read lengths: one sample, one table with both samples, or a file for each."""

from sizemort.core.findings import Reading
from sizemort.data import units
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import OF_ONE_FILE, OWN_OPTIONS, LengthOptions
from sizemort.data.lengths.pairs import Pair, PairOptions, pair_of_files, split_pair
from sizemort.data.lengths.stages import StagedTable, staged
from sizemort.errors import InputError, TooFewDataError, flag, mention
from sizemort.guessing import kinds, lengths
from sizemort.guessing.draft import Draft
from sizemort.guessing.memory_tallies import with_lengths_in_a_column
from sizemort.plans.plan import WINTER, PlannedTable
from sizemort.plans.roles import ROLES
from sizemort.plans.statements import Statements, statements_of
from sizemort.reading.sources import keep_rows, start_plan
from sizemort.tables import words
from sizemort.tables.conditions import column_of, parts, selected
from sizemort.tables.reader import Source
from sizemort.tables.table import Table
from sizemort.tables.units import LENGTH

_FILES = ("pre", "post")
_IN_EITHER_FILE = [role for role in ROLES["lengths"] if role != "stage"]


def read_lengths(source: Source, options: LengthOptions, reading: Reading) -> LengthTable:
    """Read a table of lengths, with only the rows that --where keeps."""
    draft = start_lengths(source, options, reading, statements_of(options, "lengths"))
    return LengthTable(finish_lengths(draft, list(options.where)), options)


def start_lengths(
    source: Source, options: LengthOptions, reading: Reading, statements: Statements, file: str = ""
) -> Draft:
    """Open a table of lengths, and bring it to the long layout."""
    count = statements.columns.get("count")
    source = with_lengths_in_a_column(
        source,
        f"the {file or 'given'} data",
        kinds.key_test("lengths", statements),
        count.names if count else None,
    )
    draft = start_plan(source, "lengths", options, reading, statements, file)
    try:
        lengths.guess_layout(draft)
    except InputError as error:  # a column that was named, and is not there, is the likelier cause
        raise next(iter(draft.unmet.values()), error) from None
    return draft


def finish_lengths(draft: Draft, conditions: list[str]) -> PlannedTable:
    """Keep the rows that meet the conditions, and finish the plan by them."""
    keep_rows(draft, conditions)
    return units.in_one_unit(lengths.guess_rest(draft), "length", LENGTH, draft.reading)


def read_pair(options: PairOptions, reading: Reading) -> Pair:
    """Read the samples before and after winter, from one table or from two."""
    given = [source is not None for source in (options.pre, options.post, options.data)]
    if given == [False, False, True]:
        return split_pair(read_staged(options, reading), options, reading)
    if given != [True, True, False]:
        raise InputError(
            f"Give either {mention('pre', 'FILE')} and {mention('post', 'FILE')}, or "
            f"{mention('data', 'FILE')} with both samples."
        )
    pre, post = _read_two_files(options, reading)
    options.warn_if_given(("stage_column", "stages"), "--data", reading)
    return pair_of_files(pre, post, options, reading)


def read_staged(options: PairOptions, reading: Reading) -> StagedTable:
    """Read one table that holds both samples, of any number of winters or groups."""
    if options.data is None or options.pre is not None or options.post is not None:
        raise InputError(
            f"Give {mention('data', 'FILE')}, one table with both samples, and no "
            f"{mention('pre')} or {mention('post')}."
        )
    options.warn_if_given(OF_ONE_FILE, "--pre and --post", reading)
    table, later = read_one_table(options, reading)
    if len(table) == 0:
        raise TooFewDataError(f"{table.name} has headers but no rows. Check the file.")
    found = staged(table, options.stages, reading)
    return found.with_rows(selected(found.table, later, reading))


def read_one_table(options: PairOptions, reading: Reading) -> tuple[PlannedTable, list[str]]:
    """Return the table, and the conditions that must wait until dates have made the winter."""
    draft = start_lengths(options.data, options, reading, statements_of(options, "lengths"))
    later = [one for one in options.where if _needs_winters(draft.table, one)]
    return finish_lengths(draft, [one for one in options.where if one not in later]), later


def _needs_winters(table: Table, condition: str) -> bool:
    return words.words(parts(table, condition)[0]) == (WINTER,) and not column_of(table, condition)


def _read_two_files(options: PairOptions, reading: Reading) -> list[PlannedTable]:
    """Read the files of --pre and --post.

    A sheet or column that is named for both need be in only one; the other finds its own.
    """
    found = {file: _attempt(options, file, reading) for file in _FILES}
    for file, other in (_FILES, _FILES[::-1]):
        lacks_sheet = [getattr(found[one], "option", "") == "sheet" for one in (file, other)]
        is_shared = options.sheet and not (options.pre_sheet or options.post_sheet)
        if is_shared and lacks_sheet == [True, False]:
            reading.note(f"{flag('sheet', options.sheet)} is taken to be for --{other} alone.")
            found[file] = _attempt(options.model_copy(update={"sheet": None}), file, reading)
    tables = []
    for file, other in (_FILES, _FILES[::-1]):
        result, theirs = found[file], found[other]
        if isinstance(result, InputError):
            are_alike = isinstance(theirs, InputError) and theirs.candidates == result.candidates
            own = [
                name for name in OWN_OPTIONS if not are_alike or getattr(options, f"{file}_{name}")
            ]
            raise result.under_options({name: f"{file}_{name}" for name in own})
        table, unmet = result
        shared = statements_of(options, "lengths", other, _IN_EITHER_FILE).columns
        for role, error in unmet.items():
            if not shared[role].is_shared or (isinstance(theirs, tuple) and role in theirs[1]):
                raise error
            named = flag(shared[role].option, shared[role].names)
            reading.note(f"{named} is taken to be for --{other} alone.")
        tables.append(table)
    return tables


def _attempt(
    options: PairOptions, file: str, reading: Reading
) -> tuple[PlannedTable, dict[str, InputError]] | InputError:
    """Read one of two files. With it go the shared statements whose columns it lacks."""
    own = {
        name: value for name in ("sheet", "range") if (value := getattr(options, f"{file}_{name}"))
    }
    if "range" in own:
        own["header_row"] = None
    statements = statements_of(options, "lengths", file, _IN_EITHER_FILE)
    try:
        source, options = getattr(options, file), options.model_copy(update=own).for_file(file)
        draft = start_lengths(source, options, reading, statements, file)
        return finish_lengths(draft, list(options.where)), draft.unmet
    except InputError as error:
        return error
