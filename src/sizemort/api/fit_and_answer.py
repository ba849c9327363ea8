"""What the public functions return."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal
from warnings import warn

import pandas as pd

from sizemort.arrays import stack
from sizemort.commands.fit import save
from sizemort.findings import Caution
from sizemort.inference.result import Result
from sizemort.models.summaries import CURVE_COLUMNS
from sizemort.render.files import fit_charts
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.store.csv_files import draws_table
from sizemort.store.destination import Destination


class Answer:
    """What a command found."""

    def __init__(self, presentation: Presentation) -> None:
        self._presentation = presentation

    @property
    def conclusions(self) -> list[str]:
        return list(self._presentation.findings.conclusions)

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code`, which stays the same between versions, and a `message`."""
        return [vars(caution).copy() for caution in self._presentation.cautions]

    @property
    def facts(self) -> dict[str, Any]:
        """Single figures, such as a Bayes factor."""
        return dict(self._presentation.findings.facts)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            name: pd.DataFrame(t.columns) for name, t in self._presentation.findings.tables.items()
        }

    @property
    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(stack(self._presentation.findings.curves, CURVE_COLUMNS))

    @property
    def ok(self) -> bool:
        """Whether the command line would exit with 0."""
        return self._presentation.exit_code == 0

    @property
    def folder(self) -> Path | None:
        return self._presentation.saved

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning['message']}" for warning in self.warnings]
        return "\n".join([self._presentation.title, *self.conclusions, *warnings])


class Fit(Answer):
    """A fitted model."""

    def __init__(
        self, result: Result, folder: Path | None, cautions: Sequence[Caution] = ()
    ) -> None:
        super().__init__(presentation_of(result, folder, cautions))
        self._result = result

    @property
    def summary(self) -> pd.DataFrame:
        """summary.csv, indexed by parameter."""
        return pd.DataFrame(self._result.summary).set_index("parameter")

    @property
    def draws(self) -> pd.DataFrame:
        return pd.DataFrame(draws_table(self._result.draws))

    @property
    def curves(self) -> pd.DataFrame:
        return pd.DataFrame(self._result.curves)

    @property
    def run(self) -> dict[str, Any]:
        """run.json: the model, options, priors as used, versions and diagnostics."""
        return self._result.record.model_dump(mode="json")

    def figures(self) -> dict[str, Any]:
        """plotnine plots, to adjust or save."""
        return {name: chart.styled() for name, chart in fit_charts(self._result).items()}

    def save(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        force: bool = False,
        no_plots: bool = False,
        plot_format: Literal["png", "svg", "pdf"] = "png",
    ) -> Path:
        """Write a results folder, and return its path."""
        output = Destination.parse(
            {"out": out, "force": force, "no_plots": no_plots, "plot_format": plot_format}
        )
        folder, cautions = save(self._result, output)
        self._presentation = presentation_of(self._result, folder, cautions)
        for caution in cautions:
            warn(caution.message, stacklevel=2)
        return folder
