"""Where results go, and in what form."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sizemort.core.schema import Heading, Schema, option
from sizemort.errors import mention
from sizemort.tables import limits

PlotFormat = Literal["png", "svg", "pdf", "tiff"]
_USUAL_WIDTH = 180  # mm


class FigureOptions(Schema):
    """The format and size of the figures."""

    plot_format: PlotFormat = option(
        Heading.OUTPUT, "png", "Format of the figures.", title="Figure format"
    )
    width: Annotated[float, Field(ge=50, le=500)] | None = option(
        Heading.OUTPUT,
        None,
        "Their width; 85 is one column of a journal.",
        "MM",
        title="Figure width",
    )
    height: Annotated[float, Field(ge=30, le=1000)] | None = option(
        Heading.OUTPUT, None, "Their height (to suit each).", "MM", title="Figure height"
    )
    dpi: Annotated[int, Field(ge=50, le=1200)] | None = option(
        Heading.OUTPUT,
        None,
        "Their dots per inch (200, or 600 for tiff).",
        title="Resolution",
        unit="dots per inch",
    )
    all_figures: bool = option(
        Heading.OUTPUT, False, "For a large fit of taxonomy: draw every figure, and every dataset."
    )

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        width = self.width or _USUAL_WIDTH
        pixels = width * (self.height or 0.75 * width) * (self.dots_per_inch / 25.4) ** 2
        if pixels > limits.PIXELS and self.plot_format in ("png", "tiff"):
            raise ValueError(
                f"Figures of that size would have {pixels / 1e6:,.0f} million pixels, and the most "
                f"is {limits.PIXELS / 1e6:,.0f} million. Lower {mention('width')}, "
                f"{mention('height')} or {mention('dpi')}, or give {mention('plot_format', 'pdf')}."
            )
        return self

    @property
    def dots_per_inch(self) -> int:
        """The resolution that was given, or else the usual one for the format."""
        return self.dpi or (600 if self.plot_format == "tiff" else 200)

    @property
    def is_sized(self) -> bool:
        """Whether a width or a height was given."""
        return bool(self.width or self.height)


class Destination(FigureOptions):
    """Where a results folder goes, and how it is drawn."""

    out: Path | None = option(
        Heading.OUTPUT, None, "Folder for the results (a new one).", "DIR", common=True
    )
    force: bool = option(Heading.OUTPUT, False, "Replace what sizemort wrote there before.")
    no_plots: bool = option(Heading.OUTPUT, False, "Leave out the figures and the report.")

    @property
    def figures(self) -> FigureOptions | None:
        """The options for the figures; None if none are wanted."""
        return None if self.no_plots else self


class LooseFiles(Schema):
    """Where files go that make no results folder."""

    out: Path | None = option(
        Heading.OUTPUT, None, "Folder for the files (a new one).", "DIR", common=True
    )
    force: bool = option(Heading.OUTPUT, False, "Replace files of the same names.")
