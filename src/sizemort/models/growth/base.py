"""What the Bayesian and the paper's method share: reading, storing and priors."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, columns_from_rows, rows_from_columns
from sizemort.core.findings import Reading
from sizemort.data.lengths.pairs import Pair
from sizemort.data.tags.fates import Fate, Tagged
from sizemort.data.tags.increments import (
    Increments,
    increments_of,
)
from sizemort.errors import InputError, TooFewDataError, mention
from sizemort.models.growth.labels import LABELS, TABLE_NOTES
from sizemort.models.growth.options import (
    GrowthData,
    GrowthJob,
    GrowthOptions,
    GrowthPriors,
)
from sizemort.models.lengths import pair_tables
from sizemort.models.lengths.densities import RELATIVE_SURVIVAL
from sizemort.models.lengths.options import pair_groups
from sizemort.models.priors import StudentT
from sizemort.models.protocol import Groups, Model, Tidy
from sizemort.models.summaries import suffix
from sizemort.plans.plan import PlannedTable
from sizemort.reading.lengths import read_pair
from sizemort.reading.tags import read_increments
from sizemort.tables.conditions import column_of
from sizemort.tables.words import label_key

FEWEST_CLASSES = 5


class GrowthModel(Model[GrowthOptions, GrowthData, GrowthPriors]):
    """The base of both methods: it reads two samples and any tags, and stores them."""

    name = "growth"
    headline = ("selection_intensity", "growth")
    headline_curve = RELATIVE_SURVIVAL
    table_notes = TABLE_NOTES
    Options, Priors = GrowthOptions, GrowthPriors

    def read(self, options: GrowthOptions, reading: Reading) -> GrowthData:
        """Read the samples before and after winter, and any tagged animals' increments."""
        try:
            pair = read_pair(options, reading)
        except InputError as error:
            tags = _tags(options, Reading()) if error.option == "where" else None
            of_tags = [one for one in options.where if tags is not None and column_of(tags, one)]
            if not of_tags:
                raise
            raise InputError(
                f"{error.unworded} To filter the tags alone, give "
                f"{mention('tag_where', of_tags[-1])}."
            ) from None
        return _with_tags(lambda _: pair, _tags(options, reading), options, reading)

    def read_groups(
        self, options: GrowthOptions, by: Sequence[str], reading: Reading
    ) -> Groups[GrowthData]:
        """Return a reader of each group's samples, with the tags that match its labels."""
        groups, tags = pair_groups(options, by, reading), _tags(options, reading)
        if tags is None:
            return {
                labels: partial(_with_tags, read, None, options) for labels, read in groups.items()
            }
        table = tags
        shared = [index for index, name in enumerate(by) if table.find(name)]
        if not shared:
            reading.note(f"{table.name} has no --by column, so every group uses all of it.")
        parts = table.groups([by[index] for index in shared]) if shared else {(): table}
        keyed = {tuple(map(label_key, labels)): part for labels, part in parts.items()}
        nothing = table.take(np.zeros(len(table), dtype=bool))
        return {
            labels: partial(
                _with_tags,
                read,
                keyed.get(tuple(label_key(labels[i]) for i in shared), nothing),
                options,
            )
            for labels, read in groups.items()
        }

    def completed(
        self, options: GrowthOptions, data: GrowthData, reading: Reading
    ) -> GrowthOptions:
        """Fill in --days from the samples' dates, if they have them."""
        if options.days or not (data.pair.is_dated and data.pair.days and data.pair.days >= 1):
            return options
        reading.note(f"The samples are {data.pair.days:.0f} days apart, so rates are per day.")
        return options.model_copy(update={"days": float(round(data.pair.days))})

    def label(self, job: GrowthJob, parameter: str) -> str:
        """Return a parameter's meaning, with rates per day or per winter as in this fit."""
        return LABELS.get(parameter, "").replace("{time}", "day" if job.options.days else "winter")

    def tidy(self, data: GrowthData) -> Tidy:
        """Return the two samples, and any increments and fates, as tables."""
        tables = pair_tables.tables_of(data.pair)
        if tags := data.increments:
            tables["increments"] = {"pre_length": tags.before, "post_length": tags.after}
            if tags.fates:
                tables["fates"] = _table_of(tags.fates)
        return Tidy(tables, {"unit": data.pair.unit})

    def restore(self, tidy: Tidy) -> GrowthData:
        """Rebuild the two samples, and any increments and fates, from their tables."""
        pair = pair_tables.pair_from(tidy.tables, tidy.about["unit"])
        if not (tags := tidy.tables.get("increments")):
            return GrowthData(pair)
        known = tidy.tables.get("fates")
        fates = _fates_from(known) if known else None
        return GrowthData(pair, Increments(tags["pre_length"], tags["post_length"], fates))

    def describe(self, data: GrowthData) -> Columns:
        """Tabulate the number, mean, sd and range of each sample, and of any increments."""
        rows = rows_from_columns(pair_tables.describe(data.pair))
        if tags := data.increments:
            gain = tags.after - tags.before
            rows.append(
                {
                    "sample": "increments",
                    "n": gain.size,
                    "mean": gain.mean(),
                    "sd": gain.std(ddof=1),
                }
                | {"min": gain.min(), "max": gain.max(), "unit": rows[0]["unit"]}
            )
        return columns_from_rows(rows)

    def scaled_priors(
        self, options: GrowthOptions, data: GrowthData, reading: Reading
    ) -> dict[str, Any]:
        """Drop the default limit on how few survived, if the user gave the overall survival."""
        # What the user knows of survival takes the place of our limit on it.
        return {"least_survival": None} if options.logit_survival else {}

    def choose_priors(
        self, options: GrowthOptions, data: GrowthData, reading: Reading
    ) -> GrowthPriors:
        """Return the priors, with any --growth as that of growth, and warn of unused options."""
        priors = super().choose_priors(options, data, reading)
        if options.method == "bayes":
            options.warn_if_given(("starts", "bootstrap"), "--method ml", reading)
        if options.mortality == "none":
            options.warn_if_given(("overall_survival",), "mortality that depends on size", reading)
        if options.growth is None:
            return priors
        mean, error = (value / data.pair.pre.mean for value in options.growth)
        if not -0.5 < mean < 3:
            raise InputError(
                f"{mention('growth', options.growth[0])} is out of scale with a mean size of "
                f"{data.pair.pre.mean:.3g}. Give the whole winter's growth, in the results' unit."
            )
        if options.growth[0] - data.pair.shift > data.pair.pre.sd:
            reading.warn(
                "growth_conflict",
                f"--growth {options.growth[0]:g} far exceeds the shift in mean size "
                f"({data.pair.shift:.3g}{suffix(data.pair.unit)}), which forces strong selection "
                "against large animals. Check its unit, and that it is for the same period.",
            )
        known = StudentT(df=1000, centre=mean, scale=error)
        return priors.model_copy(update={"growth": known, "shrink_penalty": 0})


def _table_of(fates: Tagged) -> Columns:
    table = {"pre_length": fates.lengths, "seen": 1 * (fates.fates != Fate.NEVER_SEEN)}
    return table | {"fate": [Fate(fate).label for fate in fates.fates], "haul": fates.hauls + 1}


def _fates_from(table: Columns) -> Tagged:
    """Rebuild the fates from their table. Folders before format 3 say only who was seen."""
    lengths = table["pre_length"]
    labels = table.get("fate", np.where(table["seen"], "caught_only", "never_seen"))
    fates = np.array([Fate[label.upper()] for label in labels])
    hauls = np.asarray(table.get("haul", np.ones(lengths.size)), int) - 1
    return Tagged(lengths, fates, np.ones(lengths.size), hauls)


def _tags(options: GrowthOptions, reading: Reading) -> PlannedTable | None:
    """Read the table of --increments. If there is none, warn of options that need it."""
    if options.increments is None:
        options.warn_if_given(
            (
                "increment_columns",
                "increments_sheet",
                "increments_range",
                "tag_stages",
                "tag_where",
                "liberty_column",
                "seen_column",
                "all_tags",
                "tag_linear_capture",
            ),
            "--increments",
            reading,
        )
        return None
    return read_increments(options, reading)


def _with_tags(
    read: Callable[[Reading], Pair],
    tags: PlannedTable | None,
    options: GrowthOptions,
    reading: Reading,
) -> GrowthData:
    """Read a pair of samples, refuse one with too few classes, and add the tags' increments."""
    pair = read(reading)
    for sample in pair.samples:
        if sample.lengths.size < FEWEST_CLASSES:
            raise TooFewDataError(
                f"{' and '.join(reading.sources)}: the {sample.name} sample has only "
                f"{sample.lengths.size} size classes, and `growth` needs {FEWEST_CLASSES} to see "
                "its shape. Use finer classes, or `sizemort fit ig`."
            )
    return GrowthData(
        pair, increments_of(tags, pair, options, reading) if tags is not None else None
    )
