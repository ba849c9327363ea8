"""A chart as the bytes of image files."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np

from sizemort.render.figures.chart import Chart
from sizemort.render.figures.fonts import use_fallbacks
from sizemort.render.figures.off_screen import off_screen
from sizemort.render.figures.overlapping_text import is_crowded, thin_out
from sizemort.store.destination import FigureOptions

_SCREEN_DPI = 200
_DRAWING = threading.Lock()  # matplotlib's settings are global
_SETTINGS: Any = {"text.parse_math": False, "svg.hashsalt": "sizemort", "pdf.fonttype": 42}
_BY_FORMAT: dict[str, Any] = {  # with no dates, so that a figure is the same each time
    "png": {"pil_kwargs": {"compress_level": 4}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


class Rendered(NamedTuple):
    """A chart's image files, and what went wrong with its text."""

    content: bytes  # as it was asked for
    for_screen: bytes  # a PNG
    lacking: str  # characters that no font has
    is_crowded: bool


def render(chart: Chart, options: FigureOptions) -> Rendered:
    """Draw a chart in the format and at the size asked for, and as a PNG for the screen."""
    with drawn(chart, options) as figure:
        lacking = use_fallbacks(figure)
        # Laid out here, or else savefig would draw it all once more to do so.
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        if options.is_sized:
            thin_out(figure, bool(chart.listed_names()))
        content = _saved(figure, options.plot_format, figure.dpi)
        is_for_screen = options.plot_format == "png" and figure.dpi == _SCREEN_DPI
        for_screen = content if is_for_screen else _saved(figure, "png", _SCREEN_DPI)
        return Rendered(content, for_screen, lacking, options.is_sized and is_crowded(figure))


@contextmanager
def drawn(chart: Chart, options: FigureOptions) -> Iterator[Any]:
    """Yield a chart as a matplotlib figure, while no other thread may draw."""
    with _DRAWING, off_screen(), matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of glyphs that a font lacks, and of clipped points
        figure = chart.styled(options).draw()
        for axes in figure.axes:  # they are hidden, but would still be laid out
            axes.minorticks_off()
        yield figure


def _saved(figure: Any, kind: str, dpi: float) -> bytes:
    """Return a figure as the bytes of a file in the format `kind`."""
    out = io.BytesIO()
    if kind == "tiff":  # journals want no alpha channel, which savefig would write
        from PIL import Image

        figure.canvas.draw()
        image = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
        image.save(out, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))
    else:
        figure.savefig(out, format=kind, dpi=dpi, **_BY_FORMAT[kind])
    return out.getvalue()
