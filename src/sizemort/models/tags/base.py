"""What the fits of one interval and of a whole study share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, rows_from_columns
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.errors import InputError, mention
from sizemort.models.options import YieldOptions
from sizemort.models.priors import LogNormal
from sizemort.models.protocol import D, Job, MortalityByLength, O, P, StanModel
from sizemort.models.summaries import flat
from sizemort.models.tags.findings import ASSUMES
from sizemort.models.tags.labels import LABELS


class TaggedModel(StanModel[O, D, P]):
    """The base of the fits to tags whose yearly mortality other commands can use as M."""

    name = "tags"
    key_tables = ("summary",)

    def key_figures(self, tables: Mapping[str, Columns]) -> TitledTable | None:
        """Return survival, or the share seen again, for a batch whose headline is not that."""
        rows = {row["parameter"]: row for row in rows_from_columns(tables["summary"])}
        # Where survival is itself the headline, the batch has shown it.
        others = [name for name in self.headline_among(rows)[1:] if "intensity" not in name]
        if not others:
            return None
        row = rows[others[0]]
        columns: Columns = {"parameter": others[:1], "estimate": [row["median"]]}
        columns |= {end: [row[end]] for end in ("lower", "upper")}
        return TitledTable(f"{LABELS[others[0]].lower()}, assuming {ASSUMES}", columns)

    def assumes(self, options: Mapping[str, Any]) -> str:
        """Return the assumption that no animal left or lost its tag."""
        return ASSUMES

    def natural_mortality(
        self, job: Job[O, D, P], draws: Draws, wet_mass: float | None, reading: Reading
    ) -> LogNormal:
        """Return the apparent yearly mortality as a lognormal M, with a warning."""
        logs = np.log(_as_natural(draws, "m", reading))
        return LogNormal(median=np.exp(logs.mean()), log_sd=logs.std())

    def mortality_by_length(
        self, job: Job[O, D, P], draws: Draws, lengths: Floats, stock: YieldOptions, said: Findings
    ) -> dict[str, MortalityByLength]:
        """Return the apparent yearly mortality as an M that is the same at every length."""
        stock.warn_if_given(("at", "group", "mean_line"), "a fit of allometry", said)
        rates = _as_natural(flat(draws, 2000), "run", said)
        return {"the tags' mortality": MortalityByLength(rates, 0 * rates)}


def _as_natural(draws: Draws, option: str, said: Reading | Findings) -> Floats:
    """Return the yearly mortality for use as M, with the caveat that must go with it."""
    if "yearly_mortality" not in draws:
        raise InputError(
            f"The fit given to {mention(option)} has no yearly rate, which takes later sightings "
            f"and either dates or {mention('days')}. Fit it again with those."
        )
    said.warn(
        "apparent_mortality",
        "M is the tagged animals' apparent mortality, for their sizes and the seasons in which "
        "they were followed. It includes any fishing, emigration and loss of tags, so the true M "
        "may be lower.",
    )
    return draws["yearly_mortality"]
