"""The plan for a table of ages, or of survival at age."""

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing import counts, labels, layouts, values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.guessing.lengths import guess_class_label, guess_other_sizes
from sizemort.plans.plan import SEXES, STOCKS, PlannedTable
from sizemort.plans.roles import AGE_VALUES
from sizemort.plans.wide import ACROSS
from sizemort.tables import words
from sizemort.tables.units import LENGTH, MASS, TIME

_MOST_LABELS = 5_000


def guess_layout(draft: Draft) -> None:
    """Find the ages, and their counts or survival. After this the table is long."""
    layouts.guess_measured(draft)
    if not draft.plan.is_declared and not _guess_survival(draft):
        layouts.guess_layout(draft, "age")
        _refuse_means(draft)


def _refuse_means(draft: Draft) -> None:
    """Refuse a table whose ages seem to be the means of groups."""
    (age,), spreads = (
        draft.roles["age"],
        [name for name in draft.free() if known.has(name, "spread")],
    )
    if (
        spreads
        and draft.roles.get("count")
        and not draft.options.rows
        and (values.numbers_in(draft.table, age) % 1).any()
    ):
        raise InputError(
            f"{draft.table.name}: '{age}', with '{spreads[0]}', seems to be the mean age of a "
            "group on each row, and a fit needs the number of animals at each age. If each row is "
            f"an age after all, give {mention('rows', 'classes')}.",
            doubt=Doubt("rows", ["classes"], supported=()),
        )


def guess_rest(draft: Draft, apart: list[str]) -> PlannedTable:
    """Give the other columns their roles. Those `apart` are filters, and name no dataset."""
    _guess_age_unit(draft)
    for role in AGE_VALUES:
        draft.assign(role, _headed(draft, role, *known.AGE_HEADERS.get(role, ())))
    _guess_key(draft)
    labels.guess_dates(draft)
    if not draft.roles.get("year"):
        draft.assign("year", known.populations(draft.free("year"), "time")[:1])
    labels.guess_hauls(draft)
    samples = list(draft.roles.get("population", ()))
    _guess_datasets(draft, samples, apart)
    labels.guess_populations(draft)
    draft.assign("species", _headed(draft, "species"))
    is_tallied = any(draft.roles.get(role) for role in ("count", "survival", "lx"))
    if not is_tallied:
        labels.guess_animals(draft, draft.roles["age"][0])
    _guess_mass(draft)
    guess_other_sizes(draft)
    for name in draft.option("levels") or ():
        if column := draft.table.find(name):
            draft.uses[column] = "level"
    draft.uses |= {
        name: "maturity, which goes with age"
        for name in draft.free()
        if known.has(name, "maturity")
    }
    _guess_group(draft)
    draft.update(
        rows=draft.setting("rows", _kind_of_row(draft, is_tallied)),
        has_plus_group=bool(draft.setting("plus_group")),
        sample_sizes=tuple(counts.sample_sizes(draft)),
    )
    _warn_of_unused(draft)
    return draft.finish()


def _headed(draft: Draft, role: str, *others: str) -> list[str]:
    """Return the first free column headed by the role's name, or else by one of `others`."""
    spellings = [words.words(name) for name in (role, *others)]
    return [name for own in spellings for name in draft.free(role) if words.words(name) == own][:1]


def survival_columns(draft: Draft) -> list[str]:
    """Return the columns of chances whose headers speak of survival."""
    return [
        name
        for name in draft.free()
        if known.has(name, "survival")
        and not known.has(name, "not survival")
        and values.are_chances(values.numbers_in(draft.table, name))
    ]


def _guess_survival(draft: Draft) -> bool:
    """Find the survival estimates, and say whether the table has any."""
    may_guess = draft.is_open("count") and draft.is_open("survival") and not draft.plan.measured
    if draft.is_open("count") and (ages := layouts.classes_across(draft, "age", "survival")):
        if draft.is_open("survival"):
            numbers = [draft.table.rough_numbers(name) for name in ages]
            rows = list(np.transpose(numbers)) if all(map(np.size, numbers)) else []
            if not (may_guess and rows and _are_survival(rows, draft.table.caption)):
                return False
            _say_assumed(draft, [ACROSS], list(ages))
        layouts.stack_classes(draft, ages, "age", "survival")
        return True
    if draft.stated("age") == [ACROSS]:
        return False
    lx = _headed(draft, "lx", *known.AGE_HEADERS["lx"])
    lx = lx or [name for name in draft.free() if words.words(name)[-1:] == ("lx",)][:1]
    named = _headed(draft, "survival")
    named = named or [
        name for name in survival_columns(draft) if "survival" in words.words(name) and may_guess
    ]
    (age, *_) = layouts.class_columns(draft, "age")
    if not (draft.assign("lx", lx) or named) and may_guess:
        named = _unnamed_survival(draft)
    elif len(named) > 1:
        named = draft.require("survival", named, "the survival")
    if len(survival := draft.assign("survival", named)) > 1:
        layouts.stack_samples(draft, "age", "survival")
    elif survival or draft.roles.get("lx"):
        # Beside survival, `n` is the number of animals that it was estimated from.
        draft.assign("count", _headed(draft, "count"))
        draft.update(layout="an age and its count or survival on each row")
    elif age in draft.roles["age"]:
        del draft.roles["age"]  # for the layout of counts to find again
    return bool(survival or draft.roles.get("lx"))


def _unnamed_survival(draft: Draft) -> list[str]:
    """Return the columns that look like survival though no header says so, or ask."""
    table, hinted = draft.table.head(values.JUDGED_ROWS), survival_columns(draft)
    numbers = {name: values.numbers_in(table, name) for name in draft.free()}
    numbers = {name: own for name, own in numbers.items() if own.size}
    if any(map(known.is_count, numbers)) and not hinted:
        return []
    if len(numbers) > 1 and _are_survival(
        list(numbers.values()), " ".join([table.caption, *numbers])
    ):
        _say_assumed(draft, list(numbers), list(numbers))
        return list(numbers)
    if hinted and not any(words.words(name) in (("count",), ("catch",)) for name in numbers):
        raise InputError(
            f"{table.name} has no column 'survival' or 'count'. If '{hinted[0]}' holds annual "
            f"survival, give it to {draft.mention('survival')}; if each row is one animal, give "
            f"{draft.mention('count', 'none')}.",
            doubt=draft.doubt("survival", hinted),
        )
    return []


def _are_survival(series: list[Floats], headers: str) -> bool:
    """Say whether they are chances that add up to no whole, under no header that says otherwise."""
    numbers = np.concatenate(series)
    numbers = numbers[~np.isnan(numbers)]
    is_other = known.has(headers, "not survival") or known.measure_named(headers)
    if not values.are_chances(numbers) or is_other or np.mean(numbers % 1 > 0) < 0.8:
        return False
    return bool(np.median([np.nansum(one) for one in series]) > 1.1)


def _say_assumed(draft: Draft, stated_as: list[str], columns: list[str]) -> None:
    """Warn that numbers under no telling header were taken as annual survival."""
    draft.reading.unsettled.update(stated_as, columns)
    draft.reading.warn(
        "assumed_survival",
        f"{draft.table.name}: no header says what its numbers are. They lie between 0 and 1, and "
        "were taken as annual survival. If that is right, give --survival-column "
        f'"{",".join(stated_as)}".',
        survival_column=",".join(stated_as),
    )


def _guess_age_unit(draft: Draft) -> None:
    """Ask before converting ages that a header, or a column of units, says are not in years."""
    table, (column,) = draft.table, draft.roles["age"]
    if unit := draft.option("age_unit"):
        draft.statements.units["age"] = unit
    said = {TIME.within(f"in {text}") for text in (column, table.caption)}
    for name in draft.unit_columns(column, TIME):
        said |= {TIME.within(f"in {text}") for text in table.columns[name].distinct()}
    short = sorted(unit for unit in said if unit and unit != "years")
    draft.unit("age", TIME)
    if short and not any(c.is_stated for c in draft.choices if c.option == "column_unit"):
        raise InputError(
            f"{table.name}, column '{column}': the ages seem to be in {listing(short)}, and are "
            f"fitted in years. To have them converted, give {mention('age_unit', short[0])}.",
            doubt=Doubt("age_unit", [*short, "years"], short if len(said - {None}) == 1 else ()),
        )


def _guess_key(draft: Draft) -> None:
    """Find the lengths, by which a key would share out the unaged; and how many were measured."""
    ranks = {name: known.length_rank(name) for name in draft.free()}
    best = [name for name, rank in ranks.items() if rank == max(*ranks.values(), 1)]
    best = [name for name in best if not known.has(name, "spread")] or best
    if all(known.has(name, "summary") for name in best):  # a mean, beside its least and greatest
        best = [name for name in best if known.has(name, "mean")] or best
    if not draft.choose("length", best, "the animals' length"):
        return
    if not draft.plan.is_declared:
        draft.unit("length", LENGTH)
        guess_class_label(draft)
        draft.update(length_type=known.length_type(draft.roles["length"][0]))
    if draft.plan.wide == "classes" and "count" in draft.roles:
        # A count that is never under its row's sum, and often above it.
        table = draft.table
        row = np.unique(table.rows, return_inverse=True)[1]
        counted = table.rough_numbers("count")
        aged = np.bincount(row, np.nan_to_num(counted))[row] if counted.size else row * np.nan
        if draft.plan.measured in table.columns:
            aged = table.numbers(str(draft.plan.measured))
        totals = [
            name
            for name in draft.free()
            if layouts.names_a_total(name.removesuffix("(as given)"))
            and (own := table.rough_numbers(name)).size
            and np.mean(own < 0.99 * aged) < 0.1 < np.mean(own > aged + 0.5)
        ]
        draft.assign("total", totals[:1])


def _guess_group(draft: Draft) -> None:
    """Find the column of --group, which may name the samples that a wide table has side by side."""
    if not (name := draft.option("group")):
        return
    is_wide = draft.plan.wide == "counts" and not draft.table.meant(name)
    if is_wide:
        draft.table = draft.table.with_column(name, draft.table.columns["sample"])
        draft.reading.note(f"{draft.table.name}: each column of counts is a group of '{name}'.")
    if column := draft.table.meant(name):
        kind = STOCKS if known.has(column, "stock of its own") else "group"
        draft.uses[column] = SEXES if known.has(column, "sex") else kind


def _guess_mass(draft: Draft) -> None:
    """Find the animals' masses, if they have lengths."""
    named = [
        name for name in draft.free() if known.is_body_mass(name) and draft.roles.get("length")
    ]
    named = [name for name in named if values.numbers_in(draft.table, name).size]
    if draft.choose("mass", named, "the animals' mass"):
        draft.unit("mass", MASS)


def _kind_of_row(draft: Draft, is_tallied: bool) -> str:
    """Return 'animals', 'classes' or 'means', for what a row is.

    Mean lengths are told from a tally of lengths by their header, or as each age comes once.
    """
    lengths, table = draft.roles.get("length"), draft.table
    if lengths and not (draft.plan.wide or draft.plan.is_declared):
        groups = [name for name in draft.free() if values.holds_groups(table, name)]
        groups = [name for name in groups if not known.has(name, "spread", "summary")]
        keys = [*draft.roles["age"], *draft.roles.get("dataset", ()), *groups]
        is_each_once = is_tallied and values.distinct_rows(table, keys) == len(table)
        if is_each_once or known.has(lengths[0], "mean"):
            return "means"
    return "classes" if is_tallied else "animals"


def _guess_datasets(draft: Draft, samples: list[str], apart: list[str]) -> None:
    """Find the columns that tell populations apart."""
    table = draft.table
    if not draft.is_open("dataset") or _headed(draft, "dataset"):
        draft.assign("dataset", _headed(draft, "dataset"))
        return
    levels = list(filter(None, map(table.find, draft.option("levels") or ())))
    named = [
        *samples,
        *levels,
        *(draft.stated("population") or ()),
        *labels.population_columns(draft),
    ]
    keys = [name for role in ("age", "age_to", "cohort") for name in draft.roles.get(role, ())]
    parts = [
        name
        for name in dict.fromkeys(named)
        if name not in keys + apart and len(table.labels(name)[0]) > 1
    ]
    if {"sample", "year"} <= set(parts) and table.labels("sample")[0] == table.labels("year")[0]:
        parts.remove("sample")
    is_tallied = any(draft.roles.get(role) for role in ("count", "survival", "lx"))
    has_lengths = any(known.length_rank(name) == 2 for name in table.columns)
    # A tally lists each age once in each population, so a label that parts repeats names one.
    candidates = draft.free("dataset") if is_tallied and not has_lengths else []
    for name in candidates:
        is_measure = known.length_rank(name) or known.measure_named(name) or words.is_total(name)
        is_label = table.columns[name].variety() <= min(len(table) / 2, _MOST_LABELS)
        if is_label and not (is_measure or known.has(name, "haul") or name in apart):
            is_parting = table.count_of([*keys, *parts, name]) > table.count_of(keys + parts)
            if is_parting:
                parts.append(name)
    draft.assign("dataset", parts)


def _warn_of_unused(draft: Draft) -> None:
    """Name the columns that seem to give precision or a rate of growth in a form of their own."""
    if not draft.option("default_sd"):
        return
    has_precision = any(draft.roles.get(role) for role in ("se", "lower", "n"))
    remedies: dict[tuple[str, ...], str] = {}
    if draft.roles.get("survival") and not has_precision:
        remedies[known.OTHER_PRECISION] = "precision as se, as lower and upper, or as n"
    if not draft.roles.get("population_growth"):
        remedies[known.OTHER_GROWTH] = (
            "a population's rate of growth, r = ln(lambda), in a column population_growth"
        )
    for headers, remedy in remedies.items():
        for name in _headed(draft, *headers):
            draft.reading.unsettled.add(name)
            draft.reading.warn(
                "unused_columns",
                f"{draft.table.name}: column '{name}' was not used. Give {remedy}.",
            )
