"""From a curve's slope to Z and fishing mortality, and what both kinds of curve conclude."""

import numpy as np

from sizemort.core.arrays import Draws, Floats
from sizemort.core.findings import Findings
from sizemort.models.catch_curve.options import CurveOptions
from sizemort.models.summaries import chance, phrase


def rates(total: Floats, slope: Floats, options: CurveOptions) -> Draws:
    """Name the draws of Z and of the curve's slope, which differ only if there is drift."""
    draws = {"Z": total, "annual_survival": np.exp(-total)}
    return draws | ({"curve_slope": slope} if options.drift else {})


def slope_of(draws: Draws) -> Floats:
    """Return the draws of the curve's own slope, which is Z if there is no drift."""
    return draws.get("curve_slope", draws["Z"])


def with_fishing(draws: Draws, options: CurveOptions) -> Draws:
    """Add draws of M, F and the exploitation rate, if --m was given.

    M is independent of the sample. In a draw where it exceeds Z, F is taken as 0.
    """
    if not (natural := options.natural):
        return draws
    rng = np.random.default_rng(options.seed)
    m = natural.median * rng.lognormal(0, natural.log_sd, draws["Z"].shape)
    fishing = np.maximum(draws["Z"] - m, 0)
    return draws | {"M": m, "F": fishing, "exploitation_rate": fishing / draws["Z"]}


def conclude(
    draws: Draws, options: CurveOptions, whose: str, hauls: int, findings: Findings
) -> None:
    """State Z and survival, what they assume, and F if M was given."""
    interval = options.interval
    total = f"Total mortality Z {whose} is {phrase(draws['Z'], interval)} per year"
    findings.claim(
        "total_mortality",
        f"{total}, so annual survival is {phrase(draws['annual_survival'], interval)}.",
        f"{total}, if the curve is taken at face value.",
    )
    independent = "animals were caught independently (see --haul-column)."
    if options.drift:
        findings.proviso = "" if hauls else f"This assumes that {independent}"
        findings.conclude(
            "curve_slope",
            f"The curve's own slope, which other tools give as Z, is "
            f"{phrase(slope_of(draws), interval)}; Z is less sure, because trends in recruitment, "
            "fishing or the gear also tilt the curve (see --drift).",
        )
    else:
        findings.proviso = "This assumes no trend in recruitment or mortality" + (
            "." if hauls else f", and that {independent}"
        )
    if "M" not in draws:
        return
    explained = float(np.mean(draws["M"] >= draws["Z"]))
    findings.facts["probability_m_explains_z"] = explained
    findings.conclude(
        "fishing_mortality",
        f"With M of {phrase(draws['M'], interval)}, fishing mortality F is "
        f"{phrase(draws['F'], interval)}, and the exploitation rate F / Z is "
        f"{phrase(draws['exploitation_rate'], interval)}. The probability that M alone explains Z "
        f"is {chance(explained)}.",
    )
    if explained > 0.95:
        findings.warn(
            "m_exceeds_z",
            "M is almost surely above Z, which is impossible. Check that it is per year, and is "
            "for animals of these ages.",
        )


def methods(options: CurveOptions) -> str:
    """Return any sentences on drift and on F, to follow either curve's methods."""
    drift = (
        " For trends in recruitment, fishing and selectivity, Z was the curve's slope times a "
        f"lognormal factor with a median of 1 and a log sd of {options.drift:g}."
        if options.drift
        else ""
    )
    fishing = " F was Z less M, or 0 if that was negative." if options.m else ""
    return drift + fishing


def listed_priors(options: CurveOptions) -> dict[str, object]:
    """List the prior of M, if --m was given."""
    return {"Natural mortality M (per year)": options.natural} if options.m else {}
