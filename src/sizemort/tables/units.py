"""Units of length, mass and time, as they are spelt."""

from collections.abc import Mapping
from dataclasses import dataclass

from sizemort.tables.words import plain, words

MILLIMETRES_PER = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001, "in": 25.4}
GRAMS_PER = {"g": 1.0, "kg": 1000.0, "mg": 0.001, "ug": 1e-6, "lb": 453.59237, "oz": 28.349523}
DAYS_PER = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_ALSO_WORDS = ("in", "m")  # units only as a text's last word


@dataclass(frozen=True)
class Dimension:
    """The units of length, mass or time: their sizes, and the ways in which they are spelt."""

    sizes: Mapping[str, float]
    spellings: Mapping[str, str]  # for each unit, its other names in the singular

    def named(self, text: str) -> str | None:
        """Return the unit that the whole of a text names."""
        key = plain(text).casefold()
        for unit, others in self.spellings.items():
            if key == unit or key in others.split() or key.removesuffix("s") in others.split():
                return unit
        return None

    def within(self, text: str) -> str | None:
        """Return the unit that a word of a text names."""
        parts = words(text)
        found = [self.named(word) for word in parts if word not in _ALSO_WORDS]
        return next(filter(None, found + [self.named(word) for word in parts[1:][-1:]]), None)


LENGTH = Dimension(
    MILLIMETRES_PER,
    {
        "mm": "mm millimetre millimeter",
        "cm": "cm centimetre centimeter",
        "m": "metre meter",
        "um": "μm micrometre micrometer",
        "in": "inch inches",
    },
)
MASS = Dimension(
    GRAMS_PER,
    {"g": "gram", "kg": "kg kilogram", "mg": "milligram", "ug": "μg", "lb": "lb pound"}
    | {"oz": "ounce"},
)
TIME = Dimension(
    DAYS_PER,
    {
        "days": "d day dph dia jour",
        "weeks": "week wk",
        "months": "month mon mo mth mes meses mois monate",
        "years": "year yr y",
    },
)


def length_factor(unit: str | None, wanted: str | None) -> float:
    """Return what turns lengths in one unit into another; 1 if either is not known."""
    return MILLIMETRES_PER[unit] / MILLIMETRES_PER[wanted] if unit and wanted else 1


def unit_named(text: str) -> str | None:
    """Return the unit of any dimension that a text names."""
    return LENGTH.named(text) or MASS.named(text) or TIME.named(text)
