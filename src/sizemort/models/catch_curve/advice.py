"""From Z to fishing mortality, and the conclusions that both kinds of catch curve share."""

import numpy as np

from sizemort.core.arrays import Draws
from sizemort.core.findings import Findings
from sizemort.models.options import NaturalMortalityOptions
from sizemort.models.summaries import chance, phrase

VERDICT_BLOCKERS = {
    "too_few_hauls": "there are too few hauls",
    "curve_bends": "the catch curve is not straight",
    "old_animals_missing": "the oldest animals are missing",
    "asymptote_conflict": "the largest animals contradict the asymptote",
    "recruitment_pulses": "the lengths show pulses of recruits",
    "slipped_decimal": "a length looks like a slip",
    "poor_fit": "the model does not fit the lengths",
}


def with_fishing(draws: Draws, options: NaturalMortalityOptions) -> Draws:
    """M is independent of the sample. In a draw where it exceeds Z, F is taken as 0."""
    if not (natural := options.natural):
        return draws
    rng = np.random.default_rng(options.seed)
    m = natural.median * rng.lognormal(0, natural.log_sd, draws["Z"].shape)
    fishing = np.maximum(draws["Z"] - m, 0)
    return draws | {"M": m, "F": fishing, "exploitation_rate": fishing / draws["Z"]}


def conclude(
    draws: Draws, options: NaturalMortalityOptions, whose: str, hauls: int, findings: Findings
) -> None:
    interval = options.interval
    total = f"Total mortality Z {whose} is {phrase(draws['Z'], interval)} per year"
    findings.claim(
        "total_mortality",
        f"{total}, so annual survival is {phrase(draws['annual_survival'], interval)}.",
        f"{total}, if the curve is taken at face value.",
    )
    findings.proviso = "This assumes no trend in recruitment or mortality" + (
        "." if hauls else ", and that animals were caught independently (see --haul-column)."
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


def methods(options: NaturalMortalityOptions) -> str:
    natural = options.natural
    return f" F was Z less M, or 0 if that was negative, with M {natural}." if natural else ""
