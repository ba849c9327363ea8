"""How long each tagged animal was at liberty, against the time between the two samples."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.tags.fates import LIBERTY
from sizemort.errors import InputError, mention
from sizemort.plans.plan import PlannedTable
from sizemort.tables.dates import day_numbers
from sizemort.tables.table import row_list
from sizemort.tables.units import DAYS_PER

# Growth is seasonal, so an increment over a much longer or shorter time cannot be scaled.
_SHORTEST, _LONGEST = 0.5, 1.5
_LONGEST_WINTER = 330  # days


def winter_shares(table: PlannedTable, winter: float | None, reading: Reading) -> Floats:
    """Return each animal's time at liberty over the winter's; NaN if it must be set aside."""
    columns = _columns(table)
    if not columns or not len(table):
        return np.ones(len(table))
    days, source = _days(table, columns), " to ".join(map(repr, columns))
    if np.isnan(days).all():
        reading.note(f"{table.name}: {source} is blank, so every increment is taken as a winter's.")
        return np.ones(len(table))
    table.refuse(days < 0, columns[-1], "gives a negative time at liberty. Correct it.")
    if winter is None:
        winter = float(np.nanmedian(days))
        if winter > _LONGEST_WINTER or np.nanmax(days) > 2 * winter or winter < 1:
            raise InputError(
                f"{table.name}: animals were at liberty for {np.nanmin(days):g} to "
                f"{np.nanmax(days):g} days ({source}). Give {mention('days', 'N')}, the time "
                "between the two samples, so that their growth can be scaled to it."
            )
        reading.note(f"The samples are taken to be {winter:g} days apart, like the tags (--days).")
    shares = days / winter
    usable = (shares >= _SHORTEST) & (shares <= _LONGEST)
    reading.note(f"{table.name}: increments were scaled to {winter:.0f} days, by {source}.")
    if not usable.all():
        reading.warn(
            "tags_set_aside",
            f"{table.name}: set aside {(~usable).sum():,} of {usable.size:,} increments "
            f"({row_list(table.rows[~usable])}), as their time at liberty is missing, or too far "
            f"from the {winter:.0f} days between the samples to be scaled. Check --days.",
        )
    return np.where(usable, shares, np.nan)


def days_if_given(table: PlannedTable, reading: Reading) -> Floats | None:
    """Return each animal's days at liberty; None if they are not given or cannot be read.

    This is for uses that can do without them, so a file is never refused here.
    """
    try:
        columns = _columns(table)
        return _days(table, columns) if columns else None
    except InputError as error:
        reading.note(f"The time at liberty was not used. {error}")
        return None


def _columns(table: PlannedTable) -> list[str]:
    table.ask("days")
    is_worked_out = LIBERTY in table.columns and "days" not in table.plan.stated
    return [LIBERTY] if is_worked_out else table.all_for("days")


def first_days(table: PlannedTable) -> Floats:
    """Return when each animal began to be followed; 0 for all, if only its time is given."""
    columns = table.all_for("days")
    return np.fmin(*_ends(table, columns)) if len(columns) == 2 else np.zeros(len(table))


def _days(table: PlannedTable, columns: list[str]) -> Floats:
    if len(columns) == 1:
        return table.numbers(columns[0]) * DAYS_PER[table.plan.units.get("days", "days")]
    first, second = _ends(table, columns)
    days = second - first
    return -days if np.nansum(np.sign(days)) < 0 else days  # the columns may be in either order


def _ends(table: PlannedTable, columns: list[str]) -> list[Floats]:
    """Read two columns of dates; or of day numbers, which have a unit."""
    if unit := table.plan.units.get("days"):
        return [table.numbers(column) * DAYS_PER[unit] for column in columns]
    return [day_numbers(table, column) for column in columns]
