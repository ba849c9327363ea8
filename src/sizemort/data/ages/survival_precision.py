"""Published survival estimates, and the four ways in which their precision is stated."""

from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Floats, logit
from sizemort.core.findings import Reading
from sizemort.errors import mention
from sizemort.tables.table import Table, row_list

_IF_LX = f"For survivorship from birth, give {mention('survivorship')}."


def survival_with_precision(
    table: Table, interval: float, default_sd: float, reading: Reading
) -> tuple[Floats, Floats]:
    """Return survival, and its sd on the logit scale from the best that each row offers.

    That is its se, or else its interval, or else its n, or else `default_sd`.
    """
    survival, se, lower, upper, n = (
        table.optional(column) for column in ("survival", "se", "lower", "upper", "n")
    )
    given = ~np.isnan(survival)
    for name, values in (
        ("survival", survival),
        ("lower", lower),
        ("upper", upper),
        ("se", se),
    ):
        table.refuse(
            given & (values > 1), name, f"is over 1. If it is a percentage, divide by 100. {_IF_LX}"
        )
        table.refuse(given & (values < 0), name, "is negative. Correct it.")
    table.refuse(given & (se == 0), "se", "is not above zero. Correct it, or leave it blank.")
    table.refuse(given & (n < 1), "n", "is not a number of animals. Correct it, or leave it blank.")
    table.refuse(
        given & (np.isnan(lower) != np.isnan(upper)),
        "survival",
        "has half an interval. Give both lower and upper.",
    )
    table.refuse(
        (survival < lower) | (survival > upper) | (given & (lower == upper)),
        "survival",
        "is not inside its interval from lower to upper. Correct one of the three.",
    )
    certain = (survival == 0) | (survival == 1)
    table.refuse(
        certain & np.isnan(n),
        "survival",
        f"has no logit. Give the number of animals in a column n. {_IF_LX}",
    )
    if certain.any():
        reading.note(
            f"{table.name}, {row_list(table.rows[certain])}: survival of 0 or 1 was moved by "
            "half an animal."
        )
    survival = np.where(certain, (survival * n + 0.5) / (n + 1), survival)
    z = NormalDist().inv_cdf((1 + interval) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, low, high = (logit(p) for p in (survival, lower, upper))
        # An interval that touches 0 or 1 has only its other half to go by.
        half_width = np.where(
            np.isinf(high), centre - low, np.where(np.isinf(low), high - centre, (high - low) / 2)
        )
        rules = [
            se / (survival * (1 - survival)),
            np.where(half_width > 0, half_width / z, np.nan),
            (n * survival * (1 - survival)) ** -0.5,
        ]
    sd = np.where(certain, rules[2], np.nan)
    for rule in rules:
        sd = np.where(np.isfinite(sd), sd, rule)
    table.refuse(
        (half_width == 0) & ~np.isfinite(sd),
        "survival",
        "is at one end of an interval that runs to 0 or 1, which gives no width. Give se or n.",
    )
    if (unstated := given & ~np.isfinite(sd)).any():
        reading.note(
            f"{table.name}, {row_list(table.rows[unstated])}: no precision is stated, so the sd of "
            f"logit survival is taken as {default_sd:g} (--default-sd)."
        )
    return survival, np.where(unstated, default_sd, sd)
