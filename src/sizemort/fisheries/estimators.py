"""Published formulas for M from life history. Rates are per year, lengths cm and masses g."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import exp, expm1, log, log10

# For an estimator whose error nobody has measured: as wide as those from growth.
ASSUMED_LOG_SD = 0.9


@dataclass(frozen=True)
class Estimator:
    """A published formula for M, with the sd of its error in ln M and that sd's source."""

    name: str
    formula: Callable[..., float]  # its arguments name its inputs
    log_sd: float = ASSUMED_LOG_SD
    log_sd_from: str = "assumed"

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the life-history values that the formula needs."""
        return tuple(inspect.signature(self.formula).parameters)

    def rate(self, values: Mapping[str, float]) -> float:
        """Return M per year, from life-history values that include all the inputs."""
        return self.formula(*(values[name] for name in self.inputs))


def _pauly_length(linf: float, k: float, temp: float) -> float:
    return 10 ** (-0.0066 - 0.279 * log10(linf) + 0.6543 * log10(k) + 0.4634 * log10(temp))


def _pauly_weight(winf: float, k: float, temp: float) -> float:
    return 10 ** (-0.2107 - 0.0824 * log10(winf) + 0.6757 * log10(k) + 0.4627 * log10(temp))


def _gislason(length: float, linf: float, k: float) -> float:
    return exp(0.55 - 1.61 * log(length) + 1.44 * log(linf) + log(k))


def _lorenzen_length(length: float, linf: float, k: float) -> float:
    return exp(0.28 - 1.30 * log(length / linf) + 1.08 * log(k))


def _zhang_megrey(tmax: float, k: float, t0: float, pelagic: float) -> float:
    """Return M from the age at which a cohort's mass peaks.

    That age is a fixed share of the greatest age, as FSA has it.
    """
    return 3 * k / expm1(k * ((0.44 if pelagic else 0.302) * tmax - t0))


def _mccoy_gillooly(dry_mass: float, temp: float) -> float:
    return 3.2 * exp(-0.27 * log(dry_mass) - 7540 * (1 / (273.15 + temp) - 1 / 293.15))


# "measured" is the root mean square log error on the direct estimates of Then et al. (2015).
ESTIMATORS = (
    Estimator("Hamel and Cope 2022, longevity", lambda tmax: 5.40 / tmax, 0.31, "published"),
    Estimator("Hamel and Cope 2022, growth", lambda k: 1.55 * k, 0.85, "published"),
    Estimator("Then et al. 2015, longevity", lambda tmax: 4.899 * tmax**-0.916, 0.46, "measured"),
    Estimator(
        "Then et al. 2015, growth", lambda k, linf: 4.118 * k**0.73 * linf**-0.33, 0.86, "measured"
    ),
    Estimator("Hewitt and Hoenig 2005", lambda tmax: 4.22 / tmax, 0.50, "measured"),
    Estimator(
        "Hoenig 1983, all taxa", lambda tmax: exp(1.44 - 0.982 * log(tmax)), 0.48, "measured"
    ),
    Estimator("Hoenig 1983, fish", lambda tmax: exp(1.46 - 1.01 * log(tmax)), 0.50, "measured"),
    Estimator("Jensen 1996, growth", lambda k: 1.5 * k, 0.89, "measured"),
    Estimator("Jensen 1996, maturity", lambda tm: 1.65 / tm),
    Estimator("Pauly 1980, length", _pauly_length, 0.89, "measured"),
    Estimator("Pauly 1980, weight", _pauly_weight),
    Estimator(
        "Alverson and Carney 1975", lambda k, tmax: 3 * k / expm1(0.38 * k * tmax), 1.40, "measured"
    ),
    Estimator("Rikhter and Efanov 1976", lambda tm: 1.521 * tm**-0.72 - 0.155),
    Estimator("Roff 1984", lambda k, tm: 3 * k / expm1(k * tm)),
    Estimator("Gunderson and Dygert 1988", lambda gsi: 0.03 + 1.68 * gsi),
    Estimator("Gislason et al. 2010", _gislason),
    Estimator("Charnov et al. 2013", lambda length, linf, k: k * (length / linf) ** -1.5),
    Estimator("Lorenzen et al. 2022", _lorenzen_length),
    Estimator("Chen and Watanabe 1989", lambda age, k, t0: k / -expm1(-k * (age - t0))),
    Estimator("Zhang and Megrey 2006", _zhang_megrey),
    Estimator("Lorenzen 1996", lambda wet_mass: 3.00 * wet_mass**-0.288),
    Estimator("Peterson and Wroblewski 1984", lambda dry_mass: 1.92 * dry_mass**-0.25),
    Estimator("McCoy and Gillooly 2008", _mccoy_gillooly),
)
# Printed with no unit; its size implies per day.
LARVAL = Estimator("McGurk 1986", lambda dry_mass: 365 * 2.2e-4 * dry_mass**-0.85)
