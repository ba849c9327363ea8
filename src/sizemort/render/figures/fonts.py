"""Labels in scripts that the default font lacks."""

from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


def use_fallbacks(figure: Any) -> str:
    """Give each text any further fonts that it needs. Returns the characters that none has."""
    lacking = set()
    for text in figure.findobj(Text):
        letters = {letter for letter in text.get_text() if not letter.isascii()}
        if not letters:
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        missing = [letter for letter in sorted(letters) if not own.get_char_index(ord(letter))]
        families = {letter: _family_with(letter) for letter in missing}
        text.set_fontfamily([own.family_name, *dict.fromkeys(filter(None, families.values()))])
        lacking |= {letter for letter, family in families.items() if family is None}
    return "".join(sorted(lacking))


@cache
def _family_with(letter: str) -> str | None:
    """Return the name of an installed font that has the letter, preferring a sans serif."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda f: ("Sans" not in f.name, f.name))
    for font in fonts:
        with suppress(OSError, RuntimeError):
            # Last Resort has a placeholder for every character.
            if "Last" not in font.name and FT2Font(font.fname).get_char_index(ord(letter)):
                return font.name
    return None
