"""The plan for a table of lengths."""

import numpy as np

from sizemort.errors import Doubt, InputError, listing, mention
from sizemort.guessing import counts, labels, layouts, values
from sizemort.guessing import vocabulary as known
from sizemort.guessing.draft import Draft
from sizemort.plans.plan import PlannedTable
from sizemort.tables import dates, words
from sizemort.tables.units import LENGTH


def guess_layout(draft: Draft) -> None:
    """Find the lengths and their counts. After this the table is long, and can be filtered."""
    layouts.guess_measured(draft)
    if draft.plan.is_declared:
        return
    layouts.guess_layout(draft, "length")
    _refuse_summaries(draft)
    if draft.plan.wide == "classes" and not known.exactly(draft.table.columns, "stage"):
        _name_samples(draft)


def guess_rest(draft: Draft) -> PlannedTable:
    """Give the other columns their roles."""
    table, plan, (column,) = draft.table, draft.plan, draft.roles["length"]
    if not plan.is_declared:
        said = [table.caption, *filter(known.length_rank, table.columns)] if plan.wide else []
        draft.unit(
            "length",
            LENGTH,
            next(filter(None, (LENGTH.within(f"in {text}") for text in said)), None),
        )
        guess_class_label(draft)
    guess_length_type(draft)
    labels.guess_dates(draft)
    labels.guess_stage(draft)
    labels.guess_populations(draft)
    labels.guess_hauls(draft)
    if not (draft.roles.get("count") or plan.wide):
        labels.guess_animals(draft, column)
    draft.choose("age", list(filter(known.age_rank, draft.free())), "the age")
    _ask_about_scale(draft, column)
    guess_other_sizes(draft)
    draft.update(rows=draft.setting("rows", "classes" if draft.roles.get("count") else "animals"))
    draft.update(sample_sizes=tuple(counts.sample_sizes(draft)))
    _describe(draft, column)
    return draft.finish()


def guess_class_label(draft: Draft) -> None:
    """Find whether a length is the midpoint of its class, or by its header a limit."""
    limit = {"lower", "upper"} & set(words.words(draft.roles["length"][0]))
    label = draft.setting("class_label", limit.pop() if len(limit) == 1 else None)
    draft.update(class_label=label or "mid")


def guess_length_type(draft: Draft) -> None:
    """Find what says whether lengths are fork, total or standard: a column, or else the header."""
    free, header = draft.free(), " ".join(draft.roles.get("length", ()))
    draft.assign(
        "length_type",
        (name for name in free if known.has(name, "kind") and known.has(name, "measurement")),
    )
    draft.update(length_type=known.length_type(header))


def guess_other_sizes(draft: Draft) -> None:
    """Find the masses and other lengths, which go with size and so tell of no group."""
    found = [name for name in draft.free() if known.length_rank(name) or known.has(name, "mass")]
    found += [
        name
        for name in draft.free()
        if name not in found and known.measure_named(name) == "weights"
    ]
    draft.assign(
        "other_size", (name for name in found if values.numbers_in(draft.table, name).size)
    )


def _refuse_summaries(draft: Draft) -> None:
    """Refuse a table whose lengths seem to be the means or limits of groups."""
    (column,), free = draft.roles["length"], draft.free()
    beside = [*draft.roles.get("count", ()), *(name for name in free if known.has(name, "spread"))]
    is_guessed = draft.is_open("length") and not draft.options.rows and not draft.plan.wide
    if is_guessed and beside and known.has(column, "summary"):
        steps = np.diff(np.unique(values.numbers_in(draft.table, column))).round(6)
        if np.unique(steps).size > 2 or len(beside) > 1:  # classes named by a limit step evenly
            raise InputError(
                f"{draft.table.name}: '{column}', with {listing(map(repr, beside))}, seems to be "
                "the mean or the limit of a group of animals on each row. Such summaries do not "
                "give the spread of lengths that a fit needs. Give each animal's length, or their "
                f"tally; if each row is a class after all, give {mention('rows', 'classes')}.",
                doubt=Doubt("rows", ["classes", "animals"], supported=()),
            )


def _ask_about_scale(draft: Draft, column: str) -> None:
    """Stop if lengths seem to be readings that a column beside them must divide."""
    if not draft.is_open("scale"):
        return
    table = draft.table.head(values.JUDGED_ROWS)
    for name in known.naming(draft.free(), "scale"):
        lengths, factors = table.rough_numbers(column), table.rough_numbers(name)
        if not (lengths.size and factors.size):
            continue
        known_rows = (lengths > 0) & (factors > 0)
        if known_rows.any():
            logs, scales = np.log(lengths[known_rows]), np.log(factors[known_rows])
            if (
                np.unique(scales).size <= scales.size / 4
                and np.std(logs - scales) < 0.97 * logs.std()
            ):
                raise InputError(
                    f"{table.name}: '{column}' rises with '{name}', as if it were a reading that "
                    f"must be divided by that. If so, give {mention('column', f'scale={name}')}; "
                    f"if not, {mention('column', f'ignored={name}')}.",
                    doubt=Doubt("column", [f"scale={name}", f"ignored={name}"], [f"scale={name}"]),
                )


def _name_samples(draft: Draft) -> None:
    """Name the sample on each row of a wide table by its time, or else by its only label."""
    table = draft.table
    free = [name for name in draft.free("stage") if not words.is_total(name)]
    stated = draft.stated("sample_name")
    names = [
        name for name in free if dates.holds_dates(table.columns[name], known.names_date(name))
    ][:1]
    names = names or known.exactly(free, "year") + known.exactly(free, "part of a year")
    if not names and len(free) == 1 and not known.has(free[0], "haul"):
        names = free
    if stated or names:
        names = draft.assign("sample_name", names)
    if names:
        draft.table = table.with_column("sample", table.joined(names, "-"))


def _describe(draft: Draft, column: str) -> None:
    """Note the layout and the columns used, and any unit or class limit that may surprise."""
    name, plan, unit = draft.table.name, draft.plan, draft.units.get("length")
    said = plan.layout
    if not plan.is_declared and plan.wide in (None, "counts"):
        counted = draft.roles.get("count") if not plan.wide else None
        said += f"; lengths from '{column}'" + (f", counts from '{counted[0]}'" if counted else "")
    draft.reading.note(f"{name}: {said}.")
    if unit and (wanted := draft.option("unit")) and unit != wanted:
        draft.reading.note(f"{name}: '{column}' is in {unit}; --unit asks for {wanted}.")
    if plan.class_label != "mid" and "class_label" not in draft.options.model_fields_set:
        draft.reading.note(
            f"{name}: '{column}' is taken as each class's {plan.class_label} limit (see "
            "--class-label)."
        )
