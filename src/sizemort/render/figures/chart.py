"""A plot with its caption, laid out to suit the size that it is asked for."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotnine as p9

from sizemort.store.destination import FigureOptions

MM_PER_INCH = 25.4
_NARROW = 5.0  # inches; under this, the type is smaller and legends go below
_LETTER = 0.58 / 72  # inches across an average letter, for each point of its size
_LINE = 1.3 / 72
_MARGIN = 0.6  # inches taken by an axis and its title


@dataclass(frozen=True)
class Panels:
    """A small panel for each value of a column."""

    by: str
    across: int  # at most
    height: float = 1.5  # of a row, in inches
    scales: str = "fixed"


@dataclass(frozen=True)
class Chart:
    """A plotnine plot, with its caption, its natural size and what can be seen in it."""

    plot: Any
    caption: str
    width: float = 6.5  # in inches
    height: float = 3.8  # unless it follows from the panels, or from a list of names on the y axis
    panels: Panels | None = None
    legend: Sequence[str] = ()  # its entries
    shows: Sequence[str] = ()  # the codes of the warnings whose cause can be seen in it
    shows_data: bool = False  # and so is where to look for the cause of any other
    is_on_request: bool = False  # so that it is drawn only with --all-figures

    def styled(self, options: FigureOptions) -> Any:
        """Return the plot with its theme, size, panels and legend fitted to the options."""
        width = options.width / MM_PER_INCH if options.width else self.width
        is_narrow = width < _NARROW and width < self.width
        size, small = (8, 7) if is_narrow else (10, 8)
        plot, height = self.plot, self.height * min(width / self.width, 1.5) ** 0.5
        beside = 0.0  # the room that names on the y axis take
        if names := self.listed_names():
            letters = _letters(0.42 * width, small)
            wrapped = [wrap(name, letters) for name in names]
            plot = plot + p9.scale_y_discrete(labels=dict(zip(names, wrapped, strict=True)))
            height = 1.1 + len(names) * (0.06 + _most_lines(wrapped) * small * _LINE)
            beside = min(max(map(len, names)), letters) * small * _LETTER
        legend_width = max(map(len, self.legend)) * small * _LETTER + 0.5 if self.legend else 0.0
        room = width - _MARGIN - beside - (0 if is_narrow else legend_width)
        if self.panels:
            facets, height = self._facets(self.panels, room, small)
            plot = plot + facets
        below = 0.0
        if is_narrow and self.legend:
            across = min(max(int((width - _MARGIN) / legend_width), 1), len(self.legend))
            below = 0.25 + 0.19 * math.ceil(len(self.legend) / across)
            aesthetics = ("color", "fill", "linetype", "shape")
            plot = plot + p9.guides(**{name: p9.guide_legend(ncol=across) for name in aesthetics})
        height = options.height / MM_PER_INCH if options.height else height + below
        plot = plot + p9.labs(
            x=wrap(plot.labels.x, _letters(room, size)),
            y=wrap(plot.labels.y, _letters(height - below - _MARGIN / 2, size)),
        )
        dpi = options.dots_per_inch
        plot = plot + _theme(size, small)
        if self.legend:
            plot += p9.theme(legend_title=p9.element_blank(), legend_key_width=22)
        if below:
            plot += p9.theme(legend_position="bottom", legend_box="vertical", legend_key_height=11)
        # Whole pixels, with a little to spare, as matplotlib rounds down.
        inches = tuple((round(side * dpi) + 0.01) / dpi for side in (width, height))
        return plot + p9.theme(figure_size=inches, dpi=dpi)

    def listed_names(self) -> list[str]:
        """Return the names down the y axis, or none if that axis holds numbers."""
        column = self.plot.data.get(self.plot.mapping.get("y"))
        is_listed = column is not None and isinstance(column.dtype, pd.CategoricalDtype)
        return list(column.cat.categories) if is_listed else []

    def _facets(self, panels: Panels, room: float, size: int) -> tuple[Any, float]:
        """Return the panels that fit across `room` inches, and the figure's height with them."""
        titles = [str(title) for title in self.plot.data[panels.by].unique()]
        longest_word = max(len(word) for title in titles for word in [*title.split(), ""])
        own_axis = 0.35 if panels.scales in ("free", "free_y") else 0.0
        least = max(0.85, longest_word * size * _LETTER + 0.1) + own_axis
        across = max(min(panels.across, len(titles), int(room / least)), 1)
        letters = _letters(room / across - own_axis - 0.1, size)
        facets = p9.facet_wrap(
            panels.by, ncol=across, scales=panels.scales, labeller=lambda text: wrap(text, letters)
        )
        row = panels.height * min(room / across / 1.5, 1) ** 0.5
        row += (_most_lines([wrap(title, letters) for title in titles]) - 1) * size * _LINE
        rows = math.ceil(len(titles) / across)
        return facets, _MARGIN + max(rows * row, 2.0)


def wrap(text: str, letters: int) -> str:
    """Break a text into lines of at most so many letters, but never within a word."""
    return textwrap.fill(text, max(letters, 1), break_long_words=False, break_on_hyphens=False)


def _letters(inches: float, size: int) -> int:
    """Return how many average letters fit in a width, in type of `size` points."""
    return int(inches / (size * _LETTER))


def _most_lines(texts: Sequence[str]) -> int:
    return 1 + max(text.count("\n") for text in texts)


def _theme(size: int, small: int) -> Any:
    return p9.theme_bw(base_size=size) + p9.theme(
        axis_text=p9.element_text(size=small, color="#333333"),
        legend_text=p9.element_text(size=small),
        strip_text=p9.element_text(size=small),
        panel_grid_minor=p9.element_blank(),
        panel_grid_major=p9.element_line(color="#eeeeee"),
        axis_ticks_minor=p9.element_blank(),
        strip_background=p9.element_rect(fill="#f3f3f3"),
        legend_key=p9.element_blank(),
        panel_spacing_x=0.02,
        plot_margin_right=0.025,
    )
