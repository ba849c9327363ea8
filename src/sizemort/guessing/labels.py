"""The columns that say when, where and which: dates, samples, populations, hauls and animals."""

from dataclasses import replace

from sizemort.errors import InputError
from sizemort.guessing import values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.plans.plan import SET
from sizemort.tables import dates, periods, words

_MOST_LABELS, _FIRST_YEAR = 500, 1800
_FEWEST_ANIMALS, _MOST_ROWS_EACH = 5, 30


def guess_dates(draft: Draft) -> None:
    """Find the dates, in one column or as a year, month and day. A table may give both."""
    table, free = draft.table, draft.free("date")
    found = [
        name for name in free if dates.holds_dates(table.columns[name], known.names_date(name))
    ]
    named = list(filter(known.names_date, found)) or found
    plain = [name for name in named if words.words(name) == ("date",)][:1]
    parts = _date_parts(free)
    if parts and named and values.numbers_in(table, parts[0]).max(initial=0) < _FIRST_YEAR:
        parts = []  # such as the year of a study, counted from 1
    if len(parts) == 2 and len(named) == 1:  # a whole date says more than a year and a month
        plain = named
    if stage := [name for name in draft.stated("stage") or () if name in found]:
        draft.assign("date", stage)
    elif parts and draft.is_open("date"):
        draft.assign("date", plain or parts)
        only_named = named if len(named) == 1 else []
        draft.assign("second_date", parts if plain else only_named)
    else:
        draft.choose("date", plain or named, "the date")
    draft.assign("year", known.exactly(free, "year")[:1] or parts[:1])
    order = draft.setting("date_order", _order_by_stages(draft))
    draft.table = replace(table, date_order=order)


def _date_parts(headers: list[str]) -> list[str]:
    """Return the columns of the year, the month and any day, which may share a prefix."""
    by_prefix: dict[tuple[str, ...], dict[str, str]] = {}
    for header in headers:
        *prefix, last = words.words(header) or ("",)
        for part in ("year", "month", "day"):
            if known.has(last, part):
                by_prefix.setdefault(tuple(prefix), {}).setdefault(part, header)
    dated = {key: own for key, own in by_prefix.items() if {"year", "month"} <= own.keys()}
    own = dated.get(()) or (next(iter(dated.values())) if len(dated) == 1 else {})
    return [own[part] for part in ("year", "month", "day") if part in own]


def _order_by_stages(draft: Draft) -> str | None:
    """Return the order of day and month, if they read two ways and just one gives both samples."""
    columns, spans = draft.roles.get("date", []), _periods(draft)
    if len(columns) != 1 or not spans or draft.options.date_order:
        return None
    try:
        dates.day_numbers(draft.table, columns[0], allow_months=True)
    except InputError as error:
        fitting = []
        for order in map(str, error.candidates if error.option == "date_order" else ()):
            days = dates.day_numbers(replace(draft.table, date_order=order), columns[0], True)
            if all(span.holds(days).any() for span in spans):
                fitting.append(order)
        return fitting[0] if len(fitting) == 1 else None
    return None


def _periods(draft: Draft) -> list[periods.Period]:
    """Return --stages as spans of dates, if they can be read so."""
    spans = list(map(periods.period_of, draft.option("stages") or ()))
    return [span for span in spans if span] if all(spans) else []


def guess_stage(draft: Draft, also: list[str] | None = None) -> None:
    """Find the column that says which sample a row is from. `also` are other likely ones."""
    table, stages, free = draft.table, draft.option("stages"), draft.free("stage")

    def has_stages(name: str) -> bool:
        return all(table.matching(name, [stage]).any() for stage in stages)

    def labels(name: str) -> list[str]:
        return table.labels(name)[0]

    named = [name for name in known.exactly(free, "stage") if not _numbers_animals(draft, name)]
    others = [
        name for name in free if name not in named and len(table.columns[name].texts) < _MOST_LABELS
    ]
    hinted = [name for name in others if {"season", "period"} & set(words.words(name))]
    has_dates = "date" in draft.roles or "date" in draft.questions
    if stages:
        # Numbers such as 1 and 2 could be in any column.
        telling = all(words.is_period(stage) or not stage[:1].isdigit() for stage in stages)
        fitting = list(filter(has_stages, also or ()))[:1] or list(filter(has_stages, named))
        fitting = fitting or list(filter(has_stages, others if telling else hinted))
        if has_dates and _periods(draft) and (not fitting or not draft.is_open("date")):
            fitting = named = hinted = also = []
    else:
        fitting = [name for name in named if words.stage_pairs(labels(name))] or [
            name
            for name in others
            if all(map(words.is_period, labels(name))) and words.stage_pairs(labels(name))
        ]
    hinted = [name for name in hinted if any(map(words.is_period, labels(name)))]
    last_resort = [] if has_dates else (also or [])[:1]
    draft.choose("stage", fitting or named or hinted or last_resort, "the stage")


def _numbers_animals(draft: Draft, column: str) -> bool:
    """Say whether a 'sample' is another on nearly every row, and so an animal's number."""
    cells = draft.table.columns[column]
    is_unique = cells.variety() > max(0.8 * len(draft.table), 4)
    return is_unique and not any(map(words.is_period, cells.texts[:9]))


def population_columns(draft: Draft) -> list[str]:
    """Return the columns whose groups are seldom meant to be put together."""
    table, free = draft.table, draft.free("population")
    found = known.populations(free)
    if any("aphia" in known.population_stem(name) for name in found):  # other codes may change
        found = [name for name in found if not known.population_stem(name).startswith("spec")]
    return found + [
        name
        for name in free
        if name not in found
        and not (known.has(name, "comment") or {"location", "habitat"} & set(words.words(name)))
        and values.holds_binomials(table, name)
    ]


def guess_populations(draft: Draft) -> None:
    """Find the species, places, years and seasons; with them go the samples of a wide table."""
    table, free = draft.table, draft.free("population")
    seasons = [
        name
        for name in free
        if known.has(name, "stage")
        and not known.has(name, "date", "number")
        and table.columns[name].variety() < _MOST_LABELS
        and sum(map(words.is_period, table.labels(name)[0])) > 1
    ]
    found = [*draft.roles.pop("population", []), *population_columns(draft), *seasons]
    if {"sample", "year"} <= set(found) and table.labels("sample")[0] == table.labels("year")[0]:
        found = [name for name in found if name != "sample"]
    stated = draft.stated("population")
    # These are added to any that were stated, as each further one can only add a warning.
    found = list(dict.fromkeys([*(stated or ()), *(found if stated != [] else ())]))
    draft.roles["population"] = found + ([SET] if SET in table.columns else [])
    if found or stated == []:
        draft.record("column", "population", found, found == stated)


def guess_hauls(draft: Draft, *others: str) -> None:
    """Find what says who was caught together. Failing a haul, `others` are meanings that serve."""
    table, free = draft.table, draft.free("haul")
    named = [name for name in known.naming(free, "haul") if table.labels(name)[0]]
    named += [name for name in known.naming(free, *others) if len(table.labels(name)[0]) > 1]
    hauls = draft.assign("haul", named[:1])
    if any(known.has(name, "haul") for name in hauls):
        count = values.distinct_rows(table, hauls)
        visits = [draft.roles.get("date", []), *([name] for name in known.naming(free, "visit"))]
        parting = [own for own in visits if values.distinct_rows(table, hauls + own) > count]
        draft.assign("visit", dict.fromkeys(name for own in parting for name in own))
    elif draft.plan.kind == "lengths" and draft.is_open("haul"):
        draft.assign("place", known.naming(free, "place"))


def id_columns(draft: Draft) -> list[str]:
    """Return the columns that may name each animal, the likeliest first."""
    free = draft.free()
    return known.naming(free, "tag", "animal") + [
        name for name in free if words.words(name) == ("id",)
    ]


def guess_animals(draft: Draft, measure: str) -> None:
    """Find the column that names each animal, so that it counts once. `measure` is its size."""
    if not (draft.is_open("id") and draft.is_open("number")):
        return
    table = draft.table
    for name in id_columns(draft):
        animals, is_tag = table.columns[name].variety(), bool(known.naming([name], "tag"))
        if animals == len(table):
            draft.assign("number", [name])
            return
        if animals < max(_FEWEST_ANIMALS, len(table) / _MOST_ROWS_EACH):
            continue  # such as a mark of who was tagged
        is_of_groups = 2 * animals < values.distinct_rows(table, [name, measure])
        if words.words(name) == ("id",) and is_of_groups and draft.plan.kind != "ages":
            continue
        if not is_tag and values.numbers_the_rows(table, name):
            continue
        is_sure = is_tag and not marks_batches(draft, name, measure)
        draft.assign("id" if is_sure else "number", [name])
        # Fish are often numbered anew in each place, and one caught in two years counts in both.
        free = draft.free("within")
        places = population_columns(draft) + known.naming(free, "haul", "place", "collection")
        within = dict.fromkeys(known.populations(free, "time") if is_sure else places)
        draft.assign(
            "within",
            (header for header in within if values.distinct_rows(table, [name, header]) > animals),
        )
        return


def marks_batches(draft: Draft, tag: str, length: str) -> bool:
    """Say whether a tag has many lengths at one time, as that of a bag or a tank does."""
    if draft.plan.kind == "ages":  # where an animal may have a row for each year of its life
        return False
    times = [name for role in ("date", "stage", "year") for name in draft.roles.get(role, ())]
    times = times or list(filter(known.names_date, draft.table.columns))
    table = draft.table.take(draft.table.columns[tag].filled())
    catches = values.distinct_rows(table, [tag, *times])
    return values.distinct_rows(table, [tag, *times, length]) >= 3 * catches
