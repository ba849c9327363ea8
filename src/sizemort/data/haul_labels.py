"""Which rows were caught together."""

from sizemort.core.findings import Reading
from sizemort.data.row_dates import dates_if_readable
from sizemort.errors import listing
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates
from sizemort.tables.grid import Cells

_DAY = "day of the haul"


def haul_labels(table: PlannedTable, reading: Reading) -> Cells:
    """Name each row's haul. A number that comes again on another visit is another haul's."""
    hauls, visits = table.all_for("haul"), table.all_for("visit")
    keys, date = list(hauls), table.all_for("date")
    if set(date) & set(visits):  # a time of day, or another spelling, makes no other day
        visits = [name for name in visits if name not in date]
        if dated := dates_if_readable(table):
            days = Cells.of_numbers(dated.days)
            texts = [dates.written(float(text)) if text else "" for text in days.texts]
            table, visits = table.with_column(_DAY, days.with_texts(texts)), [_DAY, *visits]
    for name in visits:
        # A blank, as on all but a haul's first row, starts no new haul.
        filled = table.take(table.labels(name)[1] >= 0)
        if filled.count_of([*keys, name]) > filled.count_of(keys):
            keys.append(name)
    if others := ["day" if name == _DAY else name for name in keys[len(hauls) :]]:
        reading.note(
            f"{table.name}: '{hauls[0]}' starts afresh for each {listing(others)}, so those were "
            "taken as different hauls."
        )
    cells = table.joined(keys)
    return cells.with_texts([text.replace("?", "(blank)") for text in cells.texts])
