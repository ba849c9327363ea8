"""What the public functions return."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import pandas as pd

from sizemort.api.notebooks import python_call
from sizemort.commands import fit, saving
from sizemort.core.arrays import stack
from sizemort.core.findings import Caution, Findings
from sizemort.inference.result import Result
from sizemort.models.summaries import CURVE_COLUMNS
from sizemort.render.presentation import Presentation, presentation_of
from sizemort.render.result_files import command_charts, fit_charts
from sizemort.store.csv_files import draws_table
from sizemort.store.destination import Destination, FigureOptions, PlotFormat
from sizemort.store.draws_formats import data_tree

if TYPE_CHECKING:
    from sizemort.render.figures.chart import Chart


class Answer:
    """What a command found: its sentences, warnings, tables and figures.

    Example:
        >>> found = sizemort.estimate(tmax=20)
        >>> found.conclusions, found.warnings, found.tables["estimates"]
    """

    def __init__(self, presentation: Presentation) -> None:
        self._presentation = presentation

    @property
    def conclusions(self) -> list[str]:
        """The sentences of the answer."""
        return self._presentation.findings.sentences

    @property
    def conclusion_codes(self) -> list[str]:
        """What each conclusion is about. A code stays the same when its sentence is reworded."""
        return [conclusion.code for conclusion in self._presentation.findings.conclusions]

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The warnings, each with a `message` and a `code` that is the same in every version."""
        return [caution.described() for caution in self._presentation.cautions]

    @property
    def facts(self) -> dict[str, Any]:
        """Single figures, such as a Bayes factor."""
        return dict(self._presentation.findings.facts)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of results, by the names of their files."""
        return {
            name: pd.DataFrame(t.columns) for name, t in self._presentation.findings.tables.items()
        }

    @property
    def curves(self) -> pd.DataFrame:
        """The fitted curves, with their intervals."""
        return pd.DataFrame(stack(self._presentation.findings.curves, CURVE_COLUMNS))

    @property
    def ok(self) -> bool:
        """Whether the command line would exit with 0."""
        return self._presentation.exit_code == 0

    @property
    def folder(self) -> Path | None:
        """Where it was saved; None if it was not."""
        return self._presentation.saved

    def figures(self, *, width: float | None = None, height: float | None = None) -> dict[str, Any]:
        """Make the figures, to adjust or save.

        Args:
            width: The width in mm to lay each out for.
            height: The height in mm.

        Returns:
            A plotnine plot for each figure, by name.

        Example:
            >>> fit.figures(width=85)["survival"].save("survival.pdf")
        """
        with python_call():
            options = FigureOptions.parse({"width": width, "height": height})
        return {name: chart.styled(options) for name, chart in self._charts().items()}

    def save(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        force: bool = False,
        no_plots: bool = False,
        plot_format: PlotFormat = "png",
        width: float | None = None,
        height: float | None = None,
        dpi: int | None = None,
        all_figures: bool = False,
    ) -> Path:
        """Write a results folder.

        Args:
            out: The folder. By default it is a new one in sizemort-out.
            force: Replace what sizemort wrote there before.
            no_plots: Leave out the figures and the report.
            plot_format: "png", "svg", "pdf" or "tiff".
            width: The figures' width in mm.
            height: Their height in mm.
            dpi: Their dots per inch.
            all_figures: For a large fit of taxonomy, draw every figure.

        Returns:
            The folder's path.

        Example:
            >>> fit.save("first-winter", plot_format="pdf")
        """
        values: dict[str, object] = {
            "out": out,
            "force": force,
            "no_plots": no_plots,
            "plot_format": plot_format,
        }
        values |= {"width": width, "height": height, "dpi": dpi, "all_figures": all_figures}
        earlier = self._presentation.cautions
        with python_call():
            self._presentation = self._saved(Destination.parse(values))
        for caution in self._presentation.cautions:
            if caution not in earlier:
                warn(caution.message, stacklevel=2)
        assert self.folder
        return self.folder

    def _charts(self) -> dict[str, "Chart"]:
        return command_charts(self._presentation)

    def _saved(self, destination: Destination) -> Presentation:
        return saving.save(self._presentation, destination)

    def _repr_html_(self) -> str:
        from sizemort.render.report import notebook_html

        return notebook_html(self._presentation)

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning['message']}" for warning in self.warnings]
        return "\n".join([self._presentation.title, *self.conclusions, *warnings])


class Fit(Answer):
    """A fitted model. It is an Answer that also has estimates and draws.

    Example:
        >>> fit = sizemort.fit_ig("ig/pre.csv", "ig/post.csv")
        >>> fit.ok, fit.summary, fit.draws["selection_intensity"].mean()
    """

    def __init__(
        self, result: Result, folder: Path | None, cautions: Sequence[Caution] = ()
    ) -> None:
        super().__init__(presentation_of(result, folder, cautions))
        self._result = result

    @property
    def summary(self) -> pd.DataFrame:
        """The estimates, as in summary.csv, indexed by parameter."""
        return pd.DataFrame(self._result.summary).set_index("parameter")

    @property
    def draws(self) -> pd.DataFrame:
        """The posterior draws, with a row for each."""
        return pd.DataFrame(draws_table(self._result.draws))

    @property
    def curves(self) -> pd.DataFrame:
        """The fitted curves, as in curves.csv."""
        return pd.DataFrame(self._result.curves)

    @property
    def run(self) -> dict[str, Any]:
        """What run.json holds: the model, options, priors as used, versions and diagnostics."""
        return self._result.record.model_dump(mode="json")

    def to_arviz(self) -> Any:
        """Convert the fit for ArviZ, which must be installed.

        Returns:
            An xarray.DataTree, with the draws, the pointwise log likelihood and the data.

        Example:
            >>> arviz.loo(fit.to_arviz())
        """
        findings = Findings()
        with python_call():
            tree = data_tree(self._result, findings)
        for caution in findings.cautions:
            warn(caution.message, stacklevel=2)
        return tree

    def _charts(self) -> dict[str, "Chart"]:
        return fit_charts(self._result)

    def _saved(self, destination: Destination) -> Presentation:
        return presentation_of(self._result, *fit.save(self._result, destination))
