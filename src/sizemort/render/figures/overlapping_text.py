"""Text that overlaps, as it may at a size of the user's choosing."""

from collections.abc import Sequence
from typing import Any

from matplotlib.text import Text


def thin_out(figure: Any, lists_names: bool) -> None:
    """Hide numbers that have no room: on the axes, and on points. Names are never hidden."""
    for axes in figure.axes:
        for labels in (axes.get_xticklabels(), [] if lists_names else axes.get_yticklabels()):
            steps = range(1, len(labels) + 1)
            step = next((n for n in steps if not _colliding(labels[::n], gap=0.4)), 1)
            _hide([label for index, label in enumerate(labels) if index % step])
        colliding = _colliding(axes.texts)
        # A few labels left among many would look like the only ones.
        _hide(axes.texts if len(colliding) > len(axes.texts) / 10 else colliding)
    across = [label for axes in figure.axes for label in axes.get_xticklabels()]
    _hide(_colliding(across, gap=0.4))


def is_crowded(figure: Any) -> bool:
    """Say whether any text lies on another, or past the edge, once the figure is drawn."""
    figure.draw_without_rendering()
    axes = [axis for one in figure.axes for axis in (one.xaxis, one.yaxis)]
    of_axes = {text for axis in axes for text in axis.findobj(Text)}
    texts = [text for text in figure.findobj(Text) if text not in of_axes]
    texts += [label for axis in axes for label in axis.get_ticklabels()]
    texts = [
        text for text in dict.fromkeys(texts) if text.get_visible() and text.get_text().strip()
    ]
    page = figure.bbox.padded(1)
    corners = [corner for text in texts for corner in text.get_window_extent().get_points()]
    return not all(page.contains(*corner) for corner in corners) or bool(_colliding(texts))


def _colliding(texts: Sequence[Any], gap: float = 0) -> list[Any]:
    """Return the texts that meet an earlier one that is kept.

    `gap` is the space wanted beside each, in multiples of its height.
    """
    kept: list[Any] = []
    colliding = []
    for text in texts:
        box = text.get_window_extent()
        box = box.padded(gap * box.height / 2 - 0.5, -0.5)
        if box.count_overlaps(kept):
            colliding.append(text)
        else:
            kept.append(box)
    return colliding


def _hide(texts: Sequence[Any]) -> None:
    for text in texts:
        text.set_visible(False)
