"""One look for every figure, and the parts that many of them share."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import plotnine as p9
from matplotlib.ticker import MaxNLocator

from sizemort.core.arrays import Columns
from sizemort.inference.result import Result
from sizemort.models.summaries import percent
from sizemort.render.figures.fonts import use_fallbacks
from sizemort.render.figures.off_screen import off_screen
from sizemort.render.labels import title

# Okabe and Ito's palette, which is safe for colour-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, ORANGE, GREY = PALETTE[0], PALETTE[1], "#666666"
_DPI = 200
_DRAWING = threading.Lock()  # matplotlib's settings are global
_SETTINGS: Any = {"text.parse_math": False, "svg.hashsalt": "sizemort", "pdf.fonttype": 42}
_BY_FORMAT: dict[str, Any] = {  # with no dates, so that a figure is the same each time
    "png": {"pil_kwargs": {"compress_level": 4}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@dataclass(frozen=True)
class Chart:
    plot: Any
    caption: str
    width: float = 6.5
    height: float = 3.8

    def styled(self) -> Any:
        plot = self.plot + p9.theme_bw(base_size=10)
        return plot + p9.theme(
            figure_size=(self.width, self.height),
            panel_grid_minor=p9.element_blank(),
            panel_grid_major=p9.element_line(color="#eeeeee"),
            axis_ticks_minor=p9.element_blank(),
            strip_background=p9.element_rect(fill="#f3f3f3"),
            legend_key=p9.element_blank(),
            panel_spacing_x=0.02,
            dpi=_DPI,
        )

    def render(self, formats: set[str]) -> tuple[dict[str, bytes], str]:
        """An image in each format, and any characters that could not be drawn."""
        images = {}
        with _drawing():
            figure = self.styled().draw()
            for axes in figure.axes:  # they are hidden, but would still be laid out
                axes.minorticks_off()
            lacking = use_fallbacks(figure)
            # Laid out here, or else savefig would draw it all once more to do so.
            figure.get_layout_engine().execute(figure)
            figure.set_layout_engine(None)
            for kind in formats:
                out = io.BytesIO()
                figure.savefig(out, format=kind, dpi=_DPI, **_BY_FORMAT[kind])
                images[kind] = out.getvalue()
        return images, lacking


@contextmanager
def _drawing() -> Iterator[None]:
    with _DRAWING, off_screen(), matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of glyphs that a font lacks, and of clipped points
        yield


def frame(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(columns)


def curves(table: Columns, name: str) -> pd.DataFrame:
    """One curve's rows. `y` is the median, or for a method with no draws the estimate."""
    rows = frame(table).query("curve == @name").copy()
    return rows.assign(
        y=rows["median"].fillna(rows["mean"]), group=in_order(rows["group"], width=200)
    )


def in_order(labels: Any, reverse: bool = False, width: int = 40) -> Any:
    """Labels as categories in the order of their first appearance, wrapped to a width."""
    wrapped = {label: textwrap.fill(str(label), width) for label in dict.fromkeys(labels)}
    order = list(dict.fromkeys(wrapped.values()))
    return pd.Categorical([wrapped[label] for label in labels], order[::-1] if reverse else order)


def colours(count: int, *aesthetics: str) -> list[Any]:
    """Past the palette, an ordered scale that is also safe."""
    ramp = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, count))
    values = list(PALETTE) if count <= len(PALETTE) else [matplotlib.colors.to_hex(c) for c in ramp]
    scales = {"color": p9.scale_color_manual, "fill": p9.scale_fill_manual}
    return [scales[name](values=values, name=" ") for name in aesthetics or ("color",)]


def plain_numbers(values: Any) -> list[str]:
    return [f"{value:g}" for value in values]


def linear_axes() -> list[Any]:
    """For small panels. Ticks are most of their cost, even the minor ones that are hidden."""
    locator = MaxNLocator(4, steps=[1, 2, 3, 5, 10])
    return [
        scale(breaks=lambda limits: locator.tick_values(*limits), minor_breaks=False)
        for scale in (p9.scale_x_continuous, p9.scale_y_continuous)
    ]


def log_x() -> Any:
    return p9.scale_x_log10(labels=plain_numbers, minor_breaks=False)


def log_y() -> Any:
    return p9.scale_y_log10(labels=plain_numbers, minor_breaks=False)


def spans_magnitudes(rows: pd.DataFrame) -> bool:
    """Does relative survival need a log axis? If so, it is also clipped to a readable range."""
    if np.nanmax(rows[["y", "upper"]].to_numpy()) <= 12:
        return False
    rows[["y", "lower", "upper"]] = rows[["y", "lower", "upper"]].clip(1e-3, 1e3)
    return True


def while_alive(table: Columns) -> pd.DataFrame:
    """Hazards, up to the age that hardly any reach: later ones would stretch the axis."""
    hazard, survival = curves(table, "hazard"), curves(table, "survival")
    return hazard[(survival["upper"].to_numpy() > 1e-3) | (hazard["x"].to_numpy() < 2)]


def banded(rows: pd.DataFrame, colour: str = BLUE) -> Any:
    plot = p9.ggplot(rows, p9.aes("x", "y"))
    if rows["lower"].notna().any():
        plot += p9.geom_ribbon(p9.aes(ymin="lower", ymax="upper"), fill=colour, alpha=0.25)
    return plot + p9.geom_line(color=colour, size=0.8)


def intervals(rows: pd.DataFrame, label: str, middle: str, axis: str) -> Any:
    """A point and a bar on a line of its own for each label."""
    rows = rows.assign(line=in_order(rows[label], reverse=True, width=45))
    return (
        p9.ggplot(rows, p9.aes(middle, "line"))
        + p9.geom_segment(p9.aes(x="lower", xend="upper", yend="line"), color=BLUE, size=0.7)
        + p9.geom_point(color=BLUE, size=1.8)
        + p9.labs(x=axis, y="")
    )


def height_for(lines: int) -> float:
    return min(1.2 + 0.2 * lines, 24)


def band_words(result: Result) -> str:
    return f", with its {percent(result.job.options.interval)} band" if result.draws else ""


def traces(result: Result, names: Sequence[str]) -> Chart:
    parts = []
    for name in names:
        values = result.draws[name]
        chain, draw = np.indices(values.shape)[:, :, :: max(values.shape[1] // 200, 1)].reshape(
            2, -1
        )
        parts.append(
            frame(
                {
                    "name": title(result, name),
                    "chain": chain + 1,
                    "draw": draw + 1,
                    "value": values[chain, draw],
                }
            )
        )
    rows = pd.concat(parts, ignore_index=True)
    rows = rows.assign(name=in_order(rows["name"], width=46), chain=pd.Categorical(rows["chain"]))
    plot = (
        p9.ggplot(rows, p9.aes("draw", "value", color="chain"))
        + p9.geom_path(size=0.25, alpha=0.8, show_legend=False)
        + p9.facet_wrap("name", scales="free_y", ncol=2)
        + linear_axes()
        + colours(rows["chain"].nunique())
        + p9.labs(x="Draw", y="")
    )
    caption = "Traces, a colour for each chain. They should overlap, with no trend."
    return Chart(plot, caption, height=0.7 + 1.5 * ((len(names) + 1) // 2))


def in_panels(plot: Any, caption: str, count: int, by: str = "group") -> Chart:
    """A small panel for each group stays legible where many colours would not."""
    across = min(math.ceil(count**0.5), 5)
    plot += [p9.facet_wrap(by, ncol=across), linear_axes()[0]]
    return Chart(plot, caption, max(1.2 + 1.7 * across, 6), 0.9 + 1.5 * math.ceil(count / across))
