"""The groups of a table by age that one fit compares, such as its sexes or sites."""

from sizemort.core.findings import Reading
from sizemort.data.ages.age_table import AgeTable
from sizemort.errors import Doubt, InputError, TooFewDataError, listing, mention
from sizemort.tables.table import row_list

MOST_GROUPS = 12


def groups_of(ages: AgeTable, name: str, reading: Reading) -> dict[str, AgeTable]:
    """Part a table by a column. Rows with a blank there are set aside."""
    table = ages.table
    column = table.require(name, "group")
    groups = {label: own for (label,), own in ages.groups([column]).items()}
    if blank := groups.pop("", None):
        rows = blank.table.rows if blank.chosen is None else blank.chosen
        reading.note(f"{table.name}: set aside {row_list(rows)} (no '{column}').")
    if not 2 <= len(groups) <= MOST_GROUPS:
        error = TooFewDataError if len(groups) < 2 else InputError
        raise error(
            f"{table.name}: {mention('group')} compares 2 to {MOST_GROUPS} groups, and "
            f"'{column}' has {len(groups):,} ({listing(groups, 4)}). Choose a column such as sex "
            "or site, or fit each group apart with `sizemort batch`.",
            doubt=Doubt("group"),
        )
    return groups


def report_by_group(readings: dict[str, Reading], reading: Reading) -> None:
    """Pass on what was said in reading each group, naming the group unless it was said of all."""
    for label, own in readings.items():
        reading.unsettled |= own.unsettled
        for note in own.notes:
            is_of_all = all(note in other.notes for other in readings.values())
            reading.note(note if is_of_all else f"In '{label}': {note}")
        for caution in own.cautions:
            is_of_all = all(caution in other.cautions for other in readings.values())
            message = caution.message if is_of_all else f"In '{label}': {caution.message}"
            reading.warn(caution.code, message, **caution.remedy)


def warn_of_small_groups(
    small: list[str], kept: int, needs: str, name: str, reading: Reading
) -> None:
    """Say which groups were left out, as they lack what a group `needs`. Two must remain."""
    said = f"{name} has too few of {listing(map(repr, small))}, as a group needs {needs}"
    if kept < 2:
        raise TooFewDataError(f"{said}. Leave out {mention('group')}, to fit all together.")
    if small:
        reading.warn("small_groups", f"{said}. Only the others were fitted.")
