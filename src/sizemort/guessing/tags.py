"""The plan for a table of tagged animals: a log of captures, histories, or a row for each."""

import re
from itertools import combinations, product

import numpy as np

from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing import counts, labels, values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.guessing.lengths import guess_length_type, guess_other_sizes
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates, marks, periods, words
from sizemort.tables.units import LENGTH, TIME

FEWEST_OCCASIONS = 3
_MOST_CODES, _FEWEST_DAYS = 60, 15
_MARKS = ("caught", "survived", "died")


def guess(draft: Draft) -> PlannedTable:
    """Make the whole plan for a table of tagged animals, whichever its layout."""
    labels.guess_dates(draft)
    fates = _mark_columns(draft)
    is_log = draft.options.rows == "captures"
    is_by_animal = bool(draft.stated("caught") or fates["later"]) and not is_log
    follows_tags = is_log or bool(
        draft.stated("id") and (draft.stated("date") or draft.stated("stage"))
    )
    histories = draft.assign(
        "history", lambda: [] if is_by_animal or follows_tags else _history_columns(draft)
    )
    _guess_sizes(draft, histories, is_log)
    free = draft.free("stage")
    labels.guess_stage(draft, known.naming(free, "occasion") + known.exactly(free, "year"))
    is_timed = any(role in draft.roles or role in draft.questions for role in ("date", "stage"))
    tags = _repeating_tags(draft)
    could_be_log = tags and is_timed and not (is_by_animal or histories or draft.roles.get("after"))
    draft.update(rows=draft.setting("rows", "captures" if could_be_log else "animals"))
    if draft.plan.rows == "captures":
        draft.assign("id", tags)
        _guess_statuses(draft)
    else:
        _guess_fates(draft, {} if histories else fates)
    free = draft.free("species")
    draft.assign("species", known.populations(free, "species")[:1])
    labels.guess_populations(draft)
    labels.guess_hauls(draft, "place", "enclosure")
    guess_other_sizes(draft)
    draft.update(counts_are_exact=bool(draft.setting("exact_counts")))
    return draft.finish()


def could_be_length(header: str) -> bool:
    """Say whether a header names a length, or only a moment such as 'before' or 'after'."""
    is_moment = known.has(header, "before", "after") and known.has_only(header, "before", "after")
    return bool(known.length_rank(header) or is_moment)


def _guess_sizes(draft: Draft, histories: list[str], is_log: bool) -> None:
    """Find each animal's first length, and its second if the table has a row for each animal."""
    table = draft.table
    if len(histories) > 1 and not marks.holds_codes(table, histories[0]):
        draft.unit("length", LENGTH, LENGTH.within(histories[0]))
        return

    def marked(headers: list[str], meaning: str, digit: str) -> list[str]:
        return [
            header
            for header in headers
            if known.has(header, meaning) or digit in (*words.words(header), header[-1])
        ]

    stated = draft.stated("length") or []
    candidates = list(filter(could_be_length, [*stated, *draft.free()]))
    afters = marked(candidates, "after", "2")
    others = [name for name in candidates if name not in afters]
    befores = marked(others, "before", "1") or others
    if len(befores) == len(afters) == 1 and values.numbers_in(table, afters[0]).size and not is_log:
        draft.assign("length", befores)
        draft.assign("after", [name for name in afters if name not in stated])
    else:
        ranks = {name: known.length_rank(name) for name in draft.free()}
        best = [name for name, rank in ranks.items() if rank == max(*ranks.values(), 1)]
        draft.choose("length", best, "the first length")
        draft.assign("after")
    pairs = product(befores, afters) if befores and afters else combinations(candidates, 2)
    draft.questions["after"] = InputError(
        f"{table.name} has no clear pair of lengths before and after winter, nor a tag and a date "
        f"for each capture; its columns are {listing(table.columns, 30)}. Name the two with "
        f"{mention('increment_columns', 'BEFORE,AFTER')}.",
        doubt=Doubt("increment_columns", [",".join(pair) for pair in pairs], supported=()),
    )
    for role in ("length", "after"):
        if draft.roles.get(role):
            draft.unit(role, LENGTH)
    if draft.roles.get("length"):
        guess_length_type(draft)
        draft.update(size="mass" if known.measure_named(draft.roles["length"][0]) else None)
    else:
        draft.questions.setdefault("length", _no_sizes(draft))


def _no_sizes(draft: Draft) -> InputError:
    """Make the error to raise should sizes be needed from a table that seems to have none."""
    table = draft.table
    others = [
        name
        for name in draft.free()
        if np.unique(values.numbers_in(table, name)).size > 5
        and not (known.has(name, "label", "time span", "row number") or known.is_count(name))
        and not (values.holds_times(table, name) or values.numbers_the_rows(table, name))
    ]
    could_be = f" These hold numbers: {listing(others)}." if others else ""
    return InputError(
        f"{table.name} has no column that looks like the length.{could_be} Name a column of sizes "
        f"with {draft.mention('length')}, or give {mention('mortality', 'none')} for survival "
        "alone.",
        doubt=draft.doubt("length", others, ()) if others else Doubt("mortality", ["none"]),
    )


def _history_columns(draft: Draft) -> list[str]:
    """Return one column of histories such as 0110, or a column for each occasion, in order."""
    table, spelt_out = draft.table, re.compile(r"\W*[01][01.]+\W*").fullmatch
    free = draft.free()
    named = [
        name
        for name in free
        if known.is_history(name) and table.columns[name].where(spelt_out).any()
    ]
    if named:
        return draft.require("history", named, "the histories")
    timed = [
        name
        for name in free
        if re.search(r"\d", name) or known.has(name, "ordinal") or words.is_period(name)
    ]
    for columns in (
        [name for name in timed if marks.holds_marks(table, name)],
        list(filter(known.length_rank, timed)),
    ):
        if len(columns) >= FEWEST_OCCASIONS:
            return _in_order_of_time(columns)
    # Whatever its header, a column whose cells are all strings of 0s and 1s.
    top, of_several = table.head(200), re.compile(r"[01]{3,}").fullmatch
    return [
        name
        for name in free
        if top.columns[name].variety() > 3 and top.columns[name].where(of_several).all()
    ][:1]


def _in_order_of_time(columns: list[str]) -> list[str]:
    """Sort occasions by their dates, seasons or numbers; failing those, keep the file's order."""

    def number(header: str) -> float:
        is_alike = re.sub(r"\d", "", header) == re.sub(r"\d", "", columns[0])
        found = re.findall(r"\d+", header)
        return float(found[0]) if is_alike and len(found) == 1 else np.nan

    def day(header: str) -> float:
        span = dates.span_of(header) if re.search(r"\d{4}", header) else None
        return span[0] if span else periods.rough_day(header)

    for times in (list(map(day, columns)), list(map(number, columns))):
        # Days, months and two-digit years wrap round, as in 11, 12, 1, and are then in order.
        wraps = (np.diff(times) < 0).sum() == 1 and times[-1] < times[0]
        has_years = all(re.search(r"\d{4}", header) for header in columns)
        if not np.isnan(times).any() and (has_years or not wraps):
            return [columns[index] for index in np.argsort(times, kind="stable")]
    return columns


def _repeating_tags(draft: Draft) -> list[str]:
    """Return the columns that name each animal, if any animal has several rows."""
    if (stated := draft.stated("id")) is not None:
        candidates = [stated] if stated else []
    else:
        candidates = [[name] for name in labels.id_columns(draft)]
    repeating = []
    for columns in candidates:
        # A few texts such as 'untagged' may recur in any table, but many show a log at a glance.
        recurring = np.sum(np.bincount(draft.table.columns[columns[-1]].codes) > 1)
        if recurring > _MOST_CODES and candidates == [columns[-1:]]:
            return columns
        if not recurring and len(draft.table) > values.JUDGED_ROWS:
            continue
        animals = marks.animal_numbers(draft.table, columns)
        count = np.count_nonzero(np.bincount(animals + 1)[1:])
        if count < (animals >= 0).sum():
            repeating.append((count, columns))
    # An animal's own number also joins the captures that a lost tag would part.
    return min((one for one in repeating if one[0] > 0.8 * repeating[0][0]), default=(0, []))[1]


def _mark_columns(draft: Draft) -> dict[str, list[str]]:
    """Return the columns of yes and no that say what became of each animal, by role."""
    meanings, table = ("seen", "later", "survived", "died", "outcome"), draft.table

    def is_mark(name: str) -> bool:
        if not (known.has(name, *meanings) and known.has_only(name, *meanings, "beside mark")):
            return False
        if known.has_only(name, "outcome"):  # where 1 could mean either
            return bool(
                table.matching(name, [*marks.ALIVE, *marks.DEAD, *marks.LOST_TO_VIEW]).mean() > 0.9
            )
        # One slip among marks must be refused by row, and not hide the column.
        given = ~table.columns[name].where(words.is_missing)
        return bool(marks.unreadable(table, name).sum() <= given.sum() / 10)

    def says_later(name: str) -> bool:
        parts = set(words.words(name))
        return known.has(name, "later") or ("after" in parts and not parts & {"winter", "end"})

    found = list(filter(is_mark, draft.free()))
    later = draft.stated("later")
    later = list(filter(says_later, found)) if later is None else later
    second = draft.stated("caught")
    if second is None:
        is_told = draft.option("seen_column") or not all(map(draft.is_open, _MARKS))
        second = [] if is_told else [name for name in found if not says_later(name)]
    roles: dict[str, list[str]] = {role: [] for role in _MARKS} | {"later": later}
    for name in second:
        if known.has(name, "died"):
            roles["died"].append(name)
        elif known.has(name, "survived", "outcome"):
            roles["survived"].append(name)
        else:
            roles["caught"].append(name)
    if later and roles["caught"] and draft.is_open("caught"):  # fates were worked out from these
        roles["survived"] = roles["died"] = []
    return roles


def _guess_fates(draft: Draft, fates: dict[str, list[str]]) -> None:
    """Give the roles of a table with a row for each animal."""
    for role, columns in fates.items():
        if role in _MARKS and draft.stated("caught"):  # its header says which way round it is
            draft.reassign(role, columns, "caught")
        else:
            draft.assign(role, columns)
    free = draft.free()
    counted = [name for name in free if known.is_count(name) and words.words(name) != ("number",)]
    draft.assign("count", counted[:1])
    has_deaths = bool(draft.roles.get("died") or draft.roles.get("survived"))
    spans = [name for name in free if _names_a_span(name, has_deaths)]
    dated = [name for name in draft.free("date") if "date" in "".join(words.words(name))]
    if has_deaths and (ends := _entry_and_exit(draft, spans)):
        draft.assign("days", ends)
    elif spans or len(dated) != 2:
        draft.choose("days", spans or (dated if len(dated) > 2 else []), "the time at liberty")
    else:
        draft.assign("days", dated)
    timed = draft.roles.get("days", ())
    if len(timed) == 1 or (timed and not dates.holds_dates(draft.table.columns[timed[0]], True)):
        _guess_time_unit(draft, timed[-1])
    if not draft.roles.get("count") and draft.is_open("count"):
        outcomes = [
            name for role in ("history", *_MARKS, "later") for name in draft.roles.get(role, ())
        ]
        counts.ask_if_tallied(draft, outcomes)
    if not draft.roles.get("count") and "count" not in draft.questions:
        measure = [*draft.roles.get("length", ()), *draft.table.columns][0]
        labels.guess_animals(draft, measure)


def _entry_and_exit(draft: Draft, spans: list[str]) -> list[str]:
    """Return the columns of the day numbers on which animals joined and left a study, if any."""
    table = draft.table

    def names_end(header: str, end: str) -> bool:
        return known.has(header, end) and known.has_only(header, end, "beside time span")

    entries = [name for name in draft.free() if names_end(name, "entry")]
    exits = [name for name in draft.free() if names_end(name, "exit")]
    pair = entries[:1] + (exits or spans)[:1]
    times = [table.rough_numbers(name) for name in pair]
    is_pair = len(pair) == 2 and all(own.size for own in times)
    return pair if is_pair and not (times[1] < times[0]).any() else []


def _names_a_span(header: str, has_deaths: bool) -> bool:
    """Say whether a header names a time at liberty; or, beside known fates, a time until death."""
    meanings = ("time span", "beside time span")
    if known.has(header, "time span") and known.has_only(header, *meanings):
        return True
    is_of_time = known.has(header, "time span") or {"time", "day", "week"} & set(
        words.words(header)
    )
    of_a_life = known.has_only(header, *meanings, "died", "survived", "time at risk")
    return bool(has_deaths and is_of_time and of_a_life and words.words(header) != ("day",))


def _guess_time_unit(draft: Draft, column: str) -> None:
    """Take a time at liberty to be in days, unless it is too short for that."""
    spans = values.numbers_in(draft.table, column)
    is_doubtful = spans.size and np.median(spans) < _FEWEST_DAYS
    if not draft.unit("days", TIME, None if is_doubtful else "days"):
        entries = [f"{draft.plan.prefix}{column}={unit}" for unit in reversed(list(TIME.sizes))]
        draft.questions["days"] = InputError(
            f"{draft.table.name}, column '{column}': times at liberty near {np.median(spans):.2g} "
            f"are short for days. Give their unit, as in {mention('column_unit', entries[0])}.",
            doubt=Doubt("column_unit", entries, supported=()),
        )


def _guess_statuses(draft: Draft) -> None:
    """Find the columns of a log that mark an animal as dead, as removed, or as not caught."""
    table, stated = draft.table, draft.stated("status")
    coded = [
        name
        for name in draft.free()
        if not known.has(name, "comment", "of a part")
        and table.columns[name].variety() <= _MOST_CODES
    ]
    found: dict[str, list[str]] = {
        role: [] for role in ("status", "died", "removed", "released", "survived")
    }
    for name in coded if stated is None else stated:
        flag = _flag_role(name)
        # In a column of places, say, a word such as Dead must be the whole cell.
        has_deaths = table.matching(name, marks.DEAD).any()
        if flag and marks.holds_marks(table, name):
            found[flag].append(name)
        elif stated or flag or known.has(name, "status") or has_deaths:
            found["status"].append(name)
    for role, columns in found.items():
        if stated:
            draft.reassign(role, columns, "status")
        else:
            draft.assign(role, columns)
    if stated != []:
        draft.assign("present", (name for name in coded if _marks_presence(draft, name)))
    if stated is None:
        draft.assign("comment", (name for name in draft.free() if known.has(name, "comment")))


def _flag_role(header: str) -> str | None:
    """Return the role of a yes-or-no column whose header is one word, such as 'dead'."""
    said = [word for word in words.words(header) if word not in ("is", "was", "fish")]
    if said == ["released"]:
        return "released"
    roles = (
        role
        for role in ("removed", "died", "survived")
        if len(said) == 1 and known.has(said[0], role)
    )
    return next(roles, None)


def _marks_presence(draft: Draft, column: str) -> bool:
    """Say whether 'no' marks a row as no capture. Every animal must then have been caught once."""
    if not (known.has(column, "present") and known.has_only(column, "present")):
        return False
    if not draft.roles.get("id"):
        return False
    animals = marks.animal_numbers(draft.table, draft.roles["id"])
    caught = np.unique(animals[~marks.is_no(draft.table, column)])
    if caught.size < 0.95 * np.unique(animals).size:
        draft.reading.note(
            f"{draft.table.name}: many animals have only a 'no' in '{column}', so it was not taken "
            f"to say whether a row is a capture. If it does, give --column present={column}."
        )
        return False
    return True
