"""The data block of length_at_age.stan, and the names of what comes back."""

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints, kinds_of
from sizemort.data.ages.growth_samples import GrowthSamples
from sizemort.data.ages.masses import Masses
from sizemort.data.ages.sized_ages import SizedAges
from sizemort.data.body_size import GrowthDraws
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.length_at_age.options import LengthAtAgeJob
from sizemort.models.summaries import ratio_names
from sizemort.tables.units import MILLIMETRES_PER

# Animals this close in log length or log mass are fitted as one row, at their mean. It takes 0.1%
# off a usual variance, and keeps a fit to 100,000 animals as quick as one to 3,000.
_CELL = 0.01
_AGE_CELL = 0.02  # in the log of the years since the youngest age, plus a twentieth of them all


def name_of(parameter: str, label: str) -> str:
    """Name a group's parameter, as Linf[F]; with no groups it is Linf."""
    return f"{parameter}[{label}]" if label else parameter


def curve_of(draws: Draws, label: str, unit: str | None) -> GrowthDraws:
    """Gather a group's curve from flat draws."""
    linf, k, t0 = (draws[name_of(name, label)] for name in ("Linf", "K", "t0"))
    a, b = (draws.get(name_of(name, label)) for name in ("weight_a", "weight_b"))
    return GrowthDraws(linf, k, t0, unit, a, b)


def length_scale(data: GrowthSamples) -> float:
    """Return the length by which Stan's are divided, so that the unit does not matter."""
    return float(max(own.length.max() for own in data.groups.values()))


def mass_centres(data: GrowthSamples) -> tuple[float, float]:
    """Return the mean log length and log mass of the animals that were weighed."""
    masses = [own.masses for own in data.groups.values() if own.masses]
    length = np.concatenate([own.length for own in masses])
    grams = np.concatenate([own.grams for own in masses])
    return float(np.log(length).mean()), float(np.log(grams).mean())


def growth_problem(job: LengthAtAgeJob) -> Problem:
    """Return the data of length_at_age.stan, with similar animals merged, and a rough start."""
    data, priors, scale = job.data, job.priors, length_scale(job.data)
    groups, data_weight = list(data.groups.values()), 0 if job.options.prior_only else 1
    parts: dict[str, list[Floats | Ints]] = {}
    for number, own in enumerate(groups, start=1):
        rows = _rows(own, data.are_means)
        rows["row_age"] = rows["row_age"] + 1 + sum(map(len, parts.get("years", [])))
        rows["age_group"] = np.full(rows["years"].size, number)
        if own.masses:
            rows |= _mass_rows(own.masses, *mass_centres(data))
            rows["mass_group"] = np.full(rows["mass_weight"].size, number)
        for name, values in rows.items():
            parts.setdefault(name, []).append(values)
    unweighed = {"mass_group": np.ones(1, int)}
    unweighed |= dict.fromkeys(("mass_log_length", "log_masses", "mass_weight"), np.zeros(1))
    columns = unweighed | {name: np.concatenate(own) for name, own in parts.items()}
    stan: StanData = {
        **columns,
        "G": len(groups),
        "A": columns["years"].size,
        "N": columns["weight"].size,
        "M": columns["mass_weight"].size,
        "youngest": [float(own.age.min()) for own in groups],
        "span": [float(np.ptp(own.age)) for own in groups],
        "log_length": columns["log_length"] - np.log(scale),
        "weight": columns["weight"] * data_weight,
        "mass_weight": columns["mass_weight"] * data_weight,
        "has_masses": data.has_masses,
        "df": priors.tail_df,
        "first_prior": priors.first.times(1 / scale).pair(),
        "gain_prior": priors.gain.times(1 / scale).pair(),
        "K_prior": priors.K.pair(),
        "spread_prior": priors.spread.pair(),
        "power_prior": priors.weight_b.pair(),
    }
    first, gain = np.transpose([rough_ends(own) for own in groups]) / scale
    weighed = len(groups) if data.has_masses else 0
    start: StanData = {
        "first": first,
        "gain": gain,
        "K": [2 / float(np.ptp(own.age)) for own in groups],
        "spread": np.full(len(groups), 0.1),
        "log_mass": np.zeros(weighed),
        "power": np.full(weighed, 3.0),
        "mass_spread": np.full(weighed, 0.2),
    }
    return Problem("length_at_age", stan, (start,))


def rough_ends(sample: SizedAges) -> tuple[float, float]:
    """Return the usual length at the youngest age, and the gain from there to a large animal."""
    first = float(np.median(sample.length[sample.age == sample.age.min()]))
    return first, max(float(np.quantile(sample.length, 0.95)) - first, first / 5)


def named_draws(job: LengthAtAgeJob, variables: dict[str, Floats]) -> Draws:
    """Put Stan's variables in the user's unit, with each later group's ratios to the first."""
    data = job.data
    values = {"Linf": variables["Linf"] * length_scale(data)}
    values |= {name: variables[name] for name in ("K", "t0", "spread")}
    if data.has_masses:
        log_length, log_mass = mass_centres(data)
        log_length += np.log(MILLIMETRES_PER[data.unit] / 10) if data.unit else 0  # to cm
        power = variables["power"]
        values["weight_a"] = np.exp(variables["log_mass"] + log_mass - power * log_length)
        values |= {"weight_b": power, "mass_spread": variables["mass_spread"]}
    draws = {
        name_of(name, label): own[..., index]
        for name, own in values.items()
        for index, label in enumerate(data.groups)
    }
    first = next(iter(data.groups))
    for name in ("Linf", "K"):
        for label, ratio in ratio_names(name, data.groups).items():
            draws[ratio] = draws[name_of(name, label)] / draws[name_of(name, first)]
    return draws


def _rows(sample: SizedAges, are_means: bool) -> dict[str, Floats | Ints]:
    """Return a group's ages and lengths for Stan, with similar animals merged into one row."""
    years, logs = sample.age - sample.age.min(), np.log(sample.length)
    if are_means:
        means = {"weight": np.ones(years.size), "root_n": np.sqrt(sample.count)}
        return {"years": years, "row_age": np.arange(years.size), "log_length": logs} | means
    weights = sample.weights
    age = kinds_of(_cells(np.log(years + years.max() / 20), _AGE_CELL))[1]
    first, row = kinds_of(age, _cells(logs - logs.max(), _CELL))
    return {
        "years": _means(age, years, weights),
        "row_age": age[first],
        "log_length": _means(row, logs, weights),
        "weight": np.bincount(row, weights).astype(float),
        "root_n": np.ones(first.size),
    }


def _mass_rows(masses: Masses, log_length: float, log_mass: float) -> dict[str, Floats | Ints]:
    """Return a group's centred log lengths and masses, with similar animals merged."""
    x, y = np.log(masses.length) - log_length, np.log(masses.grams) - log_mass
    # Cells that run along a cube law hold animals of like condition, so they can be long.
    row = kinds_of(_cells(x, 5 * _CELL), _cells(y - 3 * x, _CELL))[1]
    return {
        "mass_log_length": _means(row, x, masses.count),
        "log_masses": _means(row, y, masses.count),
        "mass_weight": np.bincount(row, masses.count).astype(float),
    }


def _cells(values: Floats, width: float) -> Ints:
    return np.asarray(np.round(values / width), dtype=np.int64)


def _means(index: Ints, values: Floats, weights: Floats) -> Floats:
    return np.asarray(np.bincount(index, weights * values) / np.bincount(index, weights))
