"""Read a table by age, and the lengths of any animals that were measured but not aged."""

from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTable, AgeTableOptions, age_table
from sizemort.data.ages.measured_lengths import is_of_the_aged
from sizemort.data.lengths.length_table import LengthTable
from sizemort.data.lengths.options import LengthOptions
from sizemort.errors import InputError, listing, mention
from sizemort.guessing import ages, labels
from sizemort.guessing.draft import Draft
from sizemort.plans.options import OF_EACH_FILE
from sizemort.plans.statements import statements_of
from sizemort.reading.lengths import finish_lengths, start_lengths
from sizemort.reading.sources import Opened, keep_rows, open_file, start_plan
from sizemort.tables.conditions import column_of, parts

_FOR_BOTH_FILES = {"decimal", "encoding", "missing", "date_order"}


def read_ages(options: AgeTableOptions, reading: Reading) -> AgeTable:
    """Read ages, or survival at age. A filter on what only the aged have waits for the key."""
    statements = statements_of(options, "ages")
    opened = open_file(options.data, "ages", options, reading, statements)
    draft = start_plan(opened, "ages", options, reading, statements)
    ages.guess_layout(draft)
    other = _other_lengths(opened, draft, options) if options.wants_key else None
    later = [one for one in options.where if options.wants_key and _must_wait(draft, other, one)]
    sooner = [one for one in options.where if one not in later]
    keep_rows(draft, sooner)
    filtered = [column_of(draft.table, one) for one in later]
    table = ages.guess_rest(draft, [column for column in filtered if column])
    return age_table(
        table, _finish_other(other, sooner) if other else None, later, options, reading
    )


def _must_wait(draft: Draft, other: Draft | None, condition: str) -> bool:
    """Say whether a condition would part the aged animals from those that were only measured."""
    table, (age,) = draft.table, draft.roles["age"]
    column = column_of(table, condition)
    if not column or draft.plan.is_declared or column in labels.population_columns(draft):
        return False
    if column == age and parts(table, condition)[1] == "!=":  # which drops a code
        return False
    if other:
        return not column_of(other.table, condition)
    return is_of_the_aged(table, column, age)


def _other_lengths(opened: Opened, draft: Draft, options: AgeTableOptions) -> Draft | None:
    """Start on the file of --lengths, or on the HL records beside a DATRAS file's CA."""
    if options.lengths is None and not (
        draft.plan.is_declared and "lengths" in opened.kinds(options)
    ):
        return None
    unshared = {
        name: one.default for name, one in OF_EACH_FILE.items() if name not in _FOR_BOTH_FILES
    }
    of_file = options.model_copy(update=unshared).for_file("lengths")
    own = LengthOptions.parse(of_file.model_dump(include=set(OF_EACH_FILE), exclude_defaults=True))
    if own.where:
        raise InputError(
            f"The aged and the measured must be of one group, so {mention('where')} is for both "
            f"files. Leave it out of {mention('in_file')}."
        )
    statements, reading = statements_of(options, "lengths", "lengths"), draft.reading
    try:
        if options.lengths is not None:
            opened = open_file(options.lengths, "lengths", own, reading, statements, "lengths")
        table = opened.table("lengths", statements, own, Reading()).table
        own = own.model_copy(update={"where": [c for c in options.where if column_of(table, c)]})
        return start_lengths(opened, own, reading, statements, "lengths")
    except InputError as error:
        if error.option == "column":
            raise
        raise InputError(
            f"{error.unworded} The file for {mention('lengths')} has options of its own, as in "
            f"{mention('in_file', 'lengths:sheet=NAME')} and "
            f"{mention('column', 'lengths.length=COLUMN')}."
        ) from None


def _finish_other(other: Draft, conditions: list[str]) -> LengthTable:
    shared = [one for one in conditions if column_of(other.table, one)]
    if lacking := [one for one in conditions if one not in shared]:
        other.reading.warn(
            "unused_option",
            f"{other.table.name} has no column for --where {listing(lacking)}, so all its lengths "
            "were used. If they are not all of that group, add the column.",
        )
    return LengthTable(finish_lengths(other, shared), LengthOptions())
