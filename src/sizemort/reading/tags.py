"""Read tagged animals: for their fates, or as the increments of a fit of growth."""

from sizemort.core.findings import Reading
from sizemort.core.schema import is_none
from sizemort.data.tags.fates_by_layout import followed_in
from sizemort.data.tags.first_sample import Followed
from sizemort.data.tags.increment_table import TagOptions, by_animal
from sizemort.data.tags.options import FateOptions, StudyTableOptions, TagTableOptions
from sizemort.data.tags.study import Study
from sizemort.errors import Doubt, InputError, TooFewDataError, mention
from sizemort.guessing import tags
from sizemort.plans.plan import PlannedTable
from sizemort.plans.roles import ROLES
from sizemort.plans.statements import Statements, statements_of
from sizemort.reading.sources import Opened, open_file, start_plan
from sizemort.tables.conditions import column_of, selected

# A column that is named for one of these roles may be in the samples, the tags, or both.
_IN_EITHER_FILE = ("id", "date", "stage", "pooled", "ignored")
_OF_TAGS_ALONE = [role for role in ROLES["tags"] if role not in ROLES["lengths"]]


def read_tag_table(options: TagTableOptions, reading: Reading) -> PlannedTable:
    """Read a table of tags as it stands, but for the rows that --log-where drops."""
    if options.data is None:
        raise InputError(f"Give {mention('data', 'FILE')}, a table of tagged animals.")
    if isinstance(options, StudyTableOptions):  # any two occasions show which column holds them
        pair = options.occasions[:2] if len(options.occasions) > 1 else None
        options = options.model_copy(update={"stages": pair})
    draft = start_plan(options.data, "tags", options, reading)
    if not len(draft.table):
        raise TooFewDataError(f"{draft.table.name} has headers but no rows. Check the file.")
    draft.table = selected(draft.table, options.log_where, reading)
    return tags.guess(draft)


def read_followed(
    options: FateOptions, needs_sizes: bool, by: tuple[str, ...], reading: Reading
) -> Followed:
    """Read a row for each animal of the first sample, with what became of it."""
    table = read_tag_table(options, reading)
    try:
        found = followed_in(table, options, needs_sizes, by, reading)
    except InputError as error:
        if options.stages or "pool" in type(options).model_fields:
            raise
        raise _toward_the_whole_study(error, table) from None
    return found.with_rows(selected(found.table, options.where, reading))


def _toward_the_whole_study(error: InputError, table: PlannedTable) -> InputError:
    """Add `--stages all` to a refusal that it would get past."""
    message = (
        f"Give {mention('stages', 'all')} for survival over the whole study. Or fit one interval: "
        f"{error.unworded}"
    )
    if error.option == "stages" and len(error.candidates) != 1:
        return InputError(message, doubt=Doubt("stages", ["all", *error.candidates], ["all"]))
    if error.option == "mortality" and table.all_for("history"):
        return InputError(message, doubt=Doubt(error.option, error.candidates))
    return error


def read_study(options: StudyTableOptions, needs_sizes: bool, reading: Reading) -> Study:
    """Read every capture of the animals that are chosen."""
    table = read_tag_table(options, reading)
    found = Study.of(table, options, reading)
    found.ask_for_sizes(needs_sizes, reading)
    return found.with_rows(selected(found.animals, options.where, reading))


def read_increments(options: TagOptions, reading: Reading) -> PlannedTable:
    """Read the file of --increments, with a row for each animal and its two lengths."""
    place = {"sheet": options.increments_sheet, "range": options.increments_range}
    of_the_samples = {"header_row": None, "headers": (), "rows": None}
    options = options.model_copy(update=place | of_the_samples).for_file("increments")
    try:
        statements = _statements(options)
        opened = open_file(options.increments, "tags", options, reading, statements, "increments")
        try:
            return _increments(opened, options, options.tag_stages or options.stages, reading)
        except InputError:  # a log may name its samples otherwise than the table of lengths does
            if options.tag_stages or not options.stages:
                raise
            return _increments(opened, options, None, reading)
    except InputError as error:
        own = {"sheet": "increments_sheet", "range": "increments_range", "where": "tag_where"}
        own |= {"stages": "tag_stages", "header_row": "increments_range"}
        raise error.under_options(own) from None


def _statements(options: TagOptions) -> Statements:
    has_no_hauls = is_none(getattr(options, "haul_column", None))
    shared = [*_IN_EITHER_FILE, *_OF_TAGS_ALONE, *(["haul"] if has_no_hauls else [])]
    return statements_of(options, "tags", "increments", shared)


def _increments(
    opened: Opened, options: TagOptions, stages: tuple[str, str] | None, reading: Reading
) -> PlannedTable:
    options = options.model_copy(update={"stages": stages})
    draft = start_plan(opened, "tags", options, reading, _statements(options), "increments")
    table = tags.guess(draft)
    if unmet := draft.unmet.keys() & _OF_TAGS_ALONE:
        raise draft.unmet[next(iter(unmet))]
    # --where may name columns that only the samples have.
    where = [condition for condition in options.where if column_of(table, condition)]
    return by_animal(table, [where, options.tag_where], stages, reading)
