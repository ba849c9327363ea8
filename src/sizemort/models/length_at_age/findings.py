"""What is said of a growth curve, and of the differences between groups."""

from typing import Any

import numpy as np

from sizemort.core.arrays import Draws, Floats, columns_from_rows, rows_from_columns
from sizemort.core.findings import Findings, TitledTable
from sizemort.data.ages.sized_ages import SizedAges
from sizemort.data.body_size import GrowthDraws
from sizemort.models.length_at_age.checks import checked
from sizemort.models.length_at_age.design import curve_of, name_of
from sizemort.models.length_at_age.least_squares import PARAMETERS, least_squares
from sizemort.models.length_at_age.options import LengthAtAgeJob
from sizemort.models.summaries import band, bounds, curve, flat, phrase

_FEWEST_TO_COMPARE = 5  # animals at an age or beyond it, in each group


def findings_of(job: LengthAtAgeJob, draws: Draws) -> Findings:
    """State and check each group's curve, compare the groups, and add the tables."""
    findings, draws, data = Findings(), flat(draws), job.data
    curves = {label: curve_of(draws, label, data.unit) for label in data.groups}
    for label, own in curves.items():
        _add_curves(data.groups[label], own, label, job.options.interval, findings)
    if job.options.prior_only:
        return findings
    doubtful = []
    for label, own in curves.items():
        checks = checked(job, label, own, draws[name_of("spread", label)])
        findings.facts |= {name_of(name, label): value for name, value in checks.facts.items()}
        findings.warn_of_group(label, checks.cautions)
        if any(caution.code == "prior_decides" for caution in checks.cautions):
            doubtful.append(label)
        _conclude(label, own, label in doubtful, checks.proviso, job.options.interval, findings)
    if len(doubtful) < len(curves):  # the other groups' curves stand
        findings.excused.add("prior_decides")
        if doubtful:
            findings.facts["doubtful_groups"] = doubtful
    _compare_groups(job, curves, findings)
    for label, own in curves.items():
        _conclude_on_mass(label, own, job.options.interval, findings)
    findings.conclude(
        "correlation",
        "A higher Linf goes with a lower K, so use them as a pair: --curve passes both on to "
        "`fit catch-curve`, `estimate` and `ypr`.",
    )
    _add_tables(job, curves, findings)
    return findings


def _add_curves(
    sample: SizedAges, own: GrowthDraws, label: str, interval: float, findings: Findings
) -> None:
    ages = np.linspace(sample.age.min(), sample.age.max(), 60)
    findings.curves.append(curve("length_at_age", ages, own.lengths(ages), interval, label))
    if sample.masses:
        lengths = np.linspace(sample.masses.length.min(), sample.masses.length.max(), 60)
        findings.curves.append(
            curve("mass_at_length", lengths, own.grams(lengths), interval, label)
        )


def _conclude(
    label: str,
    own: GrowthDraws,
    is_doubtful: bool,
    proviso: str,
    interval: float,
    findings: Findings,
) -> None:
    correlation = float(np.corrcoef(own.linf, own.k)[0, 1])
    findings.facts[name_of("correlation_linf_k", label)] = correlation
    figures = (
        f"Linf is {phrase(own.linf, interval, own.unit)}, K is {phrase(own.k, interval)} per "
        f"year, and t0 is {phrase(own.t0, interval)} years"
    )
    whose = f"For '{label}', " if label else ""
    face_value = f"{whose}{figures}, if the curve is taken at face value."
    if is_doubtful and label:
        findings.claim(
            "growth_curve", f"{whose}the prior decides, so there is no verdict.", face_value
        )
    else:
        said = f"{whose}{figures}. The correlation of Linf and K is {correlation:.2f}."
        findings.claim("growth_curve", f"{said} {proviso}".strip(), face_value)


def _compare_groups(
    job: LengthAtAgeJob, curves: dict[str, GrowthDraws], findings: Findings
) -> None:
    """Compare lengths at both ends of the ages that two groups share, as curves may cross."""
    (first, *others), interval = curves, job.options.interval
    for label in others:
        ends = np.array([_well_sampled_ends(job.data.groups[name]) for name in (first, label)])
        ages = np.array([ends[:, 0].max(), ends[:, 1].min()])
        if ages[0] > ages[1]:
            findings.conclude("growth_differs", f"'{first}' and '{label}' have no ages in common.")
            continue
        ratios = curves[label].lengths(ages) / curves[first].lengths(ages)
        lower, _, upper = bounds(ratios, (1 + interval) / 2)  # wider, as there are two chances
        said = (
            f"'{label}' is {phrase(ratios[:, 0], interval)} times as long as '{first}' at age "
            f"{ages[0]:.3g}, and {phrase(ratios[:, 1], interval)} times at age {ages[1]:.3g}"
        )
        is_shown = ((lower > 1) | (upper < 1)).any()
        verdict = "Growth differs" if is_shown else "The data cannot tell whether growth differs"
        findings.claim(
            "growth_differs",
            f"{verdict}: {said}.",
            f"{said}, if the curves are taken at face value.",
        )


def _well_sampled_ends(sample: SizedAges) -> tuple[float, float]:
    """Return the youngest and the oldest age, once a few animals are taken from each end."""
    order = np.argsort(sample.age)
    counted = np.cumsum(sample.count[order])
    spared = min(_FEWEST_TO_COMPARE, counted[-1] / 4)
    young, old = np.searchsorted(counted, [spared, counted[-1] - spared + 1e-9])
    return max(float(sample.age[order][young]), sample.sexed_from), float(sample.age[order][old])


def _conclude_on_mass(label: str, own: GrowthDraws, interval: float, findings: Findings) -> None:
    if own.weight_a is not None and own.weight_b is not None:
        whose, unit = f"For '{label}', mass" if label else "Mass", " in cm" if own.unit else ""
        findings.conclude(
            "mass_at_length",
            f"{whose} in grams is {phrase(own.weight_a, interval)} times length{unit} to the "
            f"power {phrase(own.weight_b, interval)}.",
        )


def _add_tables(job: LengthAtAgeJob, curves: dict[str, GrowthDraws], findings: Findings) -> None:
    tables: dict[str, list[dict[str, Any]]] = {
        "length_at_age": [],
        "correlations": [],
        "classical": [],
    }
    for label, own in curves.items():
        sample, named = job.data.groups[label], {"group": label} if label else {}
        pairs = np.asarray(np.corrcoef([own.linf, own.k, own.t0]))
        correlations = {"Linf_K": pairs[0, 1], "Linf_t0": pairs[0, 2], "K_t0": pairs[1, 2]}
        tables["correlations"].append(named | correlations)
        tables["length_at_age"] += [named | row for row in _at_each_age(sample, own, job)]
        if found := least_squares(sample, job.data.are_means, own.typical):
            for name, estimate, error in zip(PARAMETERS, *found, strict=True):
                tables["classical"].append(
                    named | {"parameter": name, "estimate": estimate, "se": error}
                )
        else:
            whose = f" for '{label}'" if label else ""
            findings.conclude("least_squares", f"Least squares finds no asymptote{whose}.")
    is_keyed = any(own.is_keyed for own in job.data.groups.values())
    unit = f" ({job.data.unit})" if job.data.unit else ""
    caveat = ", which ignores that the ages were chosen by length" if is_keyed else ""
    titles = {
        "length_at_age": f"Length at each age{unit}",
        "correlations": "Correlations between the estimates",
        "classical": f"Classical least squares{caveat}",
    }
    for name, rows in tables.items():
        if rows:
            findings.tables[name] = TitledTable(titles[name], columns_from_rows(rows))


def _at_each_age(sample: SizedAges, own: GrowthDraws, job: LengthAtAgeJob) -> list[dict[str, Any]]:
    """Return the curve at whole ages, beside the animals' mean length if their ages are whole."""
    ages: Floats = np.arange(np.ceil(sample.age.min()), np.floor(sample.age.max()) + 1)
    if ages.size < 3:
        ages = np.linspace(sample.age.min(), sample.age.max(), 6)
    fitted = band(own.lengths(ages), job.options.interval)
    table: dict[str, Any] = {"age": ages} | {n: fitted[n] for n in ("median", "lower", "upper")}
    if not (sample.age % 1).any():
        index = (sample.age - ages[0]).astype(int)
        raised = np.bincount(index, sample.raised)
        sums = np.bincount(index, sample.raised * sample.length)
        table["observed"] = np.where(raised > 0, sums / np.maximum(raised, 1e-300), np.nan)
        table["aged"] = np.bincount(index, sample.count)
    return rows_from_columns(table)
