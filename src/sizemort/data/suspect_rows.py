"""Signs, in the values alone, that the rows of a table are not the animals that they seem."""

from itertools import permutations

import numpy as np

from sizemort.core.arrays import Flags, Floats, Ints
from sizemort.core.findings import Reading
from sizemort.plans.plan import PlannedTable
from sizemort.tables.classes import rounding_step

# No command is offered that leads to one of these.
UNSOUND = {
    "not_animals",
    "repeated_rows",
    "raised_lengths",
    "confounded_samples",
    "fractional_counts",
    "likely_percentages",
    "likely_survivorship",
}
_FEWEST_STOCKS = 8
_STRETCH = 25_000  # rows
_MOST_SUMMARIES, _FEWEST_REPEATED, _LONGEST_WINDOW = 2_000, 6, 60


def warn_of_summaries(
    table: PlannedTable, lengths: Floats, counts: Floats, reading: Reading
) -> None:
    """Warn if each row seems to give the mean or the range of a group of animals."""
    used = (lengths > 0) & (counts > 0)
    if "rows" in table.plan.stated or table.plan.wide or not 3 < used.sum() <= _MOST_SUMMARIES:
        return
    table, lengths, counts = table.take(used), lengths[used], counts[used]
    column, place = table.all_for("length")[0], list(table.columns).index
    near = {
        name: table.rough_numbers(name)
        for name in (*table.plan.unexplained, *table.all_for("other_size"))
        if name in table.columns and abs(place(name) - place(column)) <= 3
    }
    beside = {name: own for name, own in near.items() if own.size and np.mean(own > 0) > 0.8}
    spreads = [name for name, values in beside.items() if _could_be_sds(values, lengths)]
    sizes = table.all_for("count") or [name for name, own in beside.items() if _could_be_sizes(own)]
    ranges = [(a, b) for a, b in permutations(beside, 2) if _bracket(beside[a], beside[b], lengths)]
    is_tally = bool(table.all_for("count"))
    named = [
        name
        for name in table.all_for("population")
        if table.columns[name].variety() > 0.9 * len(table)
    ]
    if named and len(table) >= _FEWEST_STOCKS and not is_tally:
        sign = f"each row has a '{named[0]}' of its own"
    elif ranges:
        sign = f"it always lies between '{ranges[0][0]}' and '{ranges[0][1]}', as within a range"
    elif spreads and sizes and (not is_tally or _are_scattered(lengths, counts)):
        sign = f"'{spreads[0]}' and '{sizes[0]}' look like a standard deviation and a sample size"
    elif is_tally and _are_scattered(lengths, counts):
        sign = f"'{sizes[0]}' puts many animals at a few scattered lengths, and none between"
    else:
        return
    reading.unsettled.add("rows")
    reading.warn(
        "not_animals",
        f"{table.name}: '{column}' may be the mean or the limit of a group on each row: {sign}. "
        "Summaries do not give the spread of lengths that a fit needs. Give each animal's length, "
        f"or their tally; if that is what these are, give --rows {table.plan.rows}.",
        rows=table.plan.rows,
    )


def _could_be_sds(values: Floats, means: Floats) -> bool:
    """Say whether values are a small part of each mean, and rise with it less than a mass does."""
    given = values > 0
    shares, sds, means = values[given] / means[given], values[given], means[given]
    is_varied = np.unique(sds).size > 0.5 * sds.size and np.mean(sds % 1 > 0) > 0.6
    if not is_varied or np.mean(means % 1 > 0) < 0.6 or np.ptp(means) == 0:
        return False
    follows_size = np.corrcoef(np.log(means), np.log(sds))[0, 1] > 0.85
    return bool(np.mean((shares > 0.02) & (shares < 0.4)) > 0.85 and not follows_size)


def _could_be_sizes(values: Floats) -> bool:
    """Say whether values could be sample sizes: whole, varied, not tiny and not in order."""
    sizes = values[values > 0]
    is_in_order = (np.diff(sizes) >= 0).all()  # as row numbers are
    is_whole = not (sizes % 1).any() and np.median(sizes) >= 5
    return bool(is_whole and not is_in_order and np.unique(sizes).size > min(sizes.size / 3, 10))


def _bracket(low: Floats, high: Floats, lengths: Floats) -> bool:
    """Say whether two columns enclose each length, more loosely than other body lengths would."""
    given = (low > 0) & (high > 0)
    low, high, lengths = low[given], high[given], lengths[given]
    if not ((low <= lengths) & (lengths <= high)).all() or np.mean(low < high) < 0.5:
        return False
    places = (lengths - low)[low < high] / (high - low)[low < high]
    is_central = 0.3 < np.median(places) < 0.7 and np.median(high / low) < 6
    return bool(is_central and np.std(np.log(high / low)) > 0.04 and np.ptp(high - low) > 0)


def _are_scattered(lengths: Floats, counts: Floats) -> bool:
    """Say whether well-filled classes lie at irregular gaps, as those of a tally do not."""
    distinct = np.unique(lengths)
    gaps = np.diff(distinct).round(6)
    if gaps.size < 4 or np.quantile(counts, 0.25) < 5 or (np.diff(gaps) >= 0).all():
        return False
    is_sparse = np.median(gaps) > 1.5 * rounding_step(distinct)
    # Classes from two places may interleave, and so have two usual gaps.
    usual = np.sort(np.unique(gaps, return_counts=True)[1])[-2:].sum()
    near_usual = np.abs(gaps / np.median(gaps) - 1) < 0.25
    return bool(is_sparse and near_usual.mean() < 0.5 and usual <= max(0.6 * gaps.size, 2))


def warn_of_repeats(table: PlannedTable, values: Floats, used: Flags, reading: Reading) -> None:
    """Warn of a run of the rows `used` that comes twice. `values` vary by chance among rows."""
    if table.plan.allows_repeats:
        return
    order = np.flatnonzero(used)
    order = order[np.argsort(table.rows[order], kind="stable")] if table.plan.wide else order
    if order.size > 4 * _STRETCH:  # the ends of each half show a copy of the start, or of the whole
        half = order.size // 2
        starts = (0, half - _STRETCH, half, order.size - _STRETCH)
        order = np.concatenate([order[start : start + _STRETCH] for start in starts])
    keys = np.zeros(order.size, dtype=np.int64)
    for cells in table.columns.values():
        keys = keys * 1_000_003 + cells.codes[order]  # an overflow does no harm
    if not (run := _repeated_run(keys, np.nan_to_num(values[order]))):
        return
    (first, again, size), rows = run, table.rows[order]
    reading.warn(
        "repeated_rows",
        f"{table.name}: rows {rows[again]} to {rows[again + size - 1]} repeat rows {rows[first]} "
        f"to {rows[first + size - 1]}, as if they were pasted twice, and both were counted. Remove "
        "the copy; if they are other animals, give --allow-repeats.",
        allow_repeats=True,
    )


def _repeated_run(keys: Ints, values: Floats) -> tuple[int, int, int] | None:
    """Return the two starts and the size of a run that is too long to recur by chance."""
    half = keys.size // 2
    if np.unique(values[:5_000]).size < 4:
        return None
    if half >= _FEWEST_REPEATED and np.array_equal(keys[:half], keys[half:]):
        return 0, half, half
    width = _unlikely_size(values[:5_000], keys.size)
    starts = _equal_windows(keys, values, width) if width <= min(half, _LONGEST_WINDOW) else None
    if not starts:
        return None
    first, again = starts
    while first > 0 and keys[first - 1] == keys[again - 1]:
        first, again = first - 1, again - 1
    most = min(again - first, keys.size - again)
    size = int(np.append(keys[first : first + most] == keys[again : again + most], False).argmin())
    # The values may be far less varied in this part of the file than in the whole.
    needed = _unlikely_size(values[max(first - 50, 0) : first + size + 50], keys.size)
    return (first, again, size) if size >= max(width, needed) else None


def _unlikely_size(values: Floats, rows: int) -> int:
    """Return the size of a run of such values that would recur in one table in 10,000."""
    shares = np.unique(values, return_counts=True)[1] / values.size
    chance = min(float(shares @ shares), 0.99)
    return max(int(np.log(1e4 * rows**2) / -np.log(chance)) + 1, _FEWEST_REPEATED)


def _equal_windows(keys: Ints, values: Floats, width: int) -> tuple[int, int] | None:
    """Return where a window of rows starts and starts again, in the longest such stretch."""
    windows = np.zeros(keys.size - width + 1, dtype=np.int64)
    for offset in range(width):
        windows *= 1_000_003_007
        windows += keys[offset : offset + windows.size]
    # Sorted values and runs of zeros do recur, so a window must both rise and fall.
    rises, falls = (
        np.cumsum(np.append(False, steps), dtype=np.int32)
        for steps in (values[1:] > values[:-1], values[1:] < values[:-1])
    )
    turns = np.minimum(*(own[width - 1 :] - own[: windows.size] for own in (rises, falls)))
    starts = np.flatnonzero(turns >= max(2, width / 5))
    in_order = np.sort(windows[starts])
    twice = in_order[1:][in_order[1:] == in_order[:-1]]
    if not twice.size:
        return None
    starts = starts[np.isin(windows[starts], twice)]
    longest = max(np.split(starts, np.flatnonzero(np.diff(starts) > width) + 1), key=len)
    first, again = np.flatnonzero(windows == windows[longest[0]])[:2]
    return int(first), int(again)
