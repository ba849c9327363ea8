"""The stocks whose yield is wanted: their growth, their M, and the limits on fishing them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sizemort.commands.ypr.options import YprOptions
from sizemort.core.arrays import Floats
from sizemort.core.findings import Findings, Reading
from sizemort.core.warning_codes import verdict_blockers
from sizemort.data.body_size import Conversions, GrowthDraws
from sizemort.data.mortality_rates import warn_if_millimetres
from sizemort.errors import InputError, mention
from sizemort.fisheries.yield_per_recruit import Fishery
from sizemort.jobs.growth_curve import in_centimetres, saved_curve
from sizemort.jobs.natural_mortality import estimated_mortality
from sizemort.models.protocol import MortalityByLength, StanModel
from sizemort.store.folder import load_intact
from sizemort.tables import limits
from sizemort.tables.units import MILLIMETRES_PER

_FEW_LEFT = 1e-3  # of an unfished cohort, where the sum over ages ends if no age is given
_DRAWS_OF_M = 2000
_LEAST_LENGTH = 1e-6  # in cm; a draw of t0 may lie past the age of recruits


@dataclass(frozen=True)
class Stock:
    """One M with one growth curve, in cm. Each has the same number of draws, which may be 1."""

    growth: GrowthDraws
    mortality: MortalityByLength

    def lengths(self, ages: Floats) -> Floats:
        """Return the length in cm at each age, by draw."""
        return np.maximum(self.growth.lengths(ages), _LEAST_LENGTH)

    def grams(self, ages: Floats) -> Floats:
        """Return the mass at each age, by draw."""
        return self.growth.grams(self.lengths(ages))

    def natural(self, ages: Floats) -> Floats:
        """Return M at each age, by draw."""
        return self.mortality.at(self.lengths(ages))

    def fishery(self, first: int, last: int, capture_age: Floats | None) -> Fishery:
        """Return the fishery of ages `first` to `last`; with no age at capture, all are fished."""
        if capture_age is None:
            return Fishery.yearly(first, last, self.grams, self.natural)
        return Fishery.continuous(first, capture_age, last + 1, self.grams, self.natural)

    def with_draws(self, change: Callable[[Floats], Floats]) -> "Stock":
        """Return the stock with the same change made to the draws of every quantity."""

        def changed(part: Any) -> Any:
            draws = {n: own for n, own in vars(part).items() if isinstance(own, np.ndarray)}
            return replace(part, **{name: change(own) for name, own in draws.items()})

        return Stock(changed(self.growth), changed(self.mortality))

    def typical(self, copies: int) -> "Stock":
        """Return copies of the stock of the medians."""
        return self.with_draws(lambda draws: np.full(copies, np.median(draws)))


@dataclass(frozen=True)
class Limit:
    """Where fishing starts: at an age, or at a length in cm. With neither, at the recruits."""

    name: str = ""
    age: float | None = None
    length: float | None = None

    def ages(self, growth: GrowthDraws) -> Floats | None:
        """Return the age at capture in each draw."""
        if self.length is not None:
            return growth.ages_at(self.length)
        return None if self.age is None else np.full(growth.k.size, self.age)


@dataclass(frozen=True)
class Setting:
    """All that the yields are computed from."""

    stocks: dict[str, Stock]  # by the name of their M
    limits: list[Limit]
    first_age: int
    last_age: int
    unit: str  # in which lengths are shown
    is_mass_assumed: bool
    blockers: Mapping[str, str]  # of the fits that were given

    @property
    def per_cm(self) -> float:
        """How many of the unit in which lengths are shown make one cm."""
        return 10 / MILLIMETRES_PER[self.unit]


def setting_of(options: YprOptions, findings: Findings, reading: Reading) -> Setting:
    """Gather the typed values and the earlier fits that the options name."""
    growth, unit, blockers = _growth(options, reading)
    first = options.first_age
    if growth.typical.t0 >= first:
        raise InputError(
            f"{mention('recruit_age')} must be above {mention('t0')}, which is "
            f"{growth.typical.t0:z.3g}, since younger animals have no length."
        )
    ends = growth.typical.length(np.array([first, options.max_age or limits.OLDEST_AGE]))
    # Allometry turns lengths into masses, so it must do that as the yield does.
    fitted = {} if growth.weight_a is None else _median_weight(growth)
    weighed = options.model_copy(update=fitted | options.weight)
    cases, more = _mortalities(weighed, ends, findings, reading)
    body = next(iter(cases.values())).body.model_copy(update=weighed.weight)
    if options.weight or not fitted:
        growth = _with_weight(growth, body)
    stocks = {name: _paired(growth, mortality) for name, mortality in cases.items()}
    last = options.max_age or max(_end_of_life(stock, first) for stock in stocks.values())
    found, unit = _limits(options, growth, unit, last, reading)
    source = ", from the curve's fit" if fitted and not options.weight else ""
    reading.note(
        f"Wet g = {body.weight_a:.3g} cm^{body.weight_b:.3g}{source}; a recruit is an animal of "
        f"age {first}."
    )
    is_mass_assumed = not (fitted or options.weight) and body.weight_a == Conversions().weight_a
    if not options.max_age:
        reading.note(f"Ages run to {last}, when hardly any would be left unfished (see --max-age).")
    return Setting(stocks, found, first, last, unit, is_mass_assumed, {**blockers, **more})


def _growth(options: YprOptions, reading: Reading) -> tuple[GrowthDraws, str, Mapping[str, str]]:
    """Return the curve in cm, the unit that it came in, and what blocks a verdict."""
    if options.curve:
        curve, blockers = saved_curve(options, reading)
        return in_centimetres(curve, options), str(curve.unit), blockers
    assert options.linf
    assert options.k
    warn_if_millimetres(options.linf, "--linf", reading)
    from_l0 = np.log1p(-(options.l0 or 0) / options.linf) / options.k
    values = options.linf, options.k, from_l0 if options.t0 is None else options.t0
    linf, k, t0 = (np.array([value]) for value in values)
    return GrowthDraws(linf, k, t0, "cm"), "cm", {}


def _median_weight(growth: GrowthDraws) -> dict[str, float]:
    return {name: float(np.median(getattr(growth, name))) for name in ("weight_a", "weight_b")}


def _with_weight(growth: GrowthDraws, body: Conversions) -> GrowthDraws:
    a, b = (np.full(growth.k.size, value) for value in (body.weight_a, body.weight_b))
    return replace(growth, weight_a=a, weight_b=b)


def _mortalities(
    options: YprOptions, lengths: Floats, findings: Findings, reading: Reading
) -> tuple[dict[str, MortalityByLength], Mapping[str, str]]:
    """Return each M under its name, and what blocks a verdict. `lengths` are the stock's range."""
    if options.run and (estimated := estimated_mortality(options.run, reading)):
        options.warn_if_given(("at", "group", "mean_line"), "a fit of allometry", reading)
        reading.note(
            f"M from {options.run} has a median of {np.exp(estimated[0]):.3g}, log sd "
            f"{estimated[1]:.2f}."
        )
        rates = np.random.default_rng(options.seed).lognormal(*estimated, _DRAWS_OF_M)
        return {"the estimated M": MortalityByLength(rates, 0 * rates)}, verdict_blockers("ypr")
    if options.run:
        result = load_intact(options.run)
        job = result.job
        findings.cautions += result.inherited_cautions()
        if isinstance(job.model, StanModel) and (
            cases := job.model.mortality_by_length(job, result.draws, lengths, options, findings)
        ):
            return cases, result.inherited_blockers()
        raise InputError(
            f"{mention('run', options.run)} is a fit of {job.model.name}, which gives no M for a "
            f"stock. Give one that does, or {mention('m')}."
        )
    options.warn_if_given(("at", "group", "mean_line"), "--run", reading)
    if len(options.m) > 1:
        reading.note(
            f"--m was taken as {len(options.m)} separate values of M, each as if known exactly. "
            "To carry doubt about M, give a fit to --run."
        )
    cases = {f"M = {m:g}": MortalityByLength(np.array([m]), np.zeros(1)) for m in options.m}
    cases |= {
        f"M = {options.m0:g} L^{-m1:g}": MortalityByLength(np.array([options.m0]), np.array([m1]))
        for m1 in options.m1
    }
    return cases, {}


def _paired(growth: GrowthDraws, mortality: MortalityByLength) -> Stock:
    """Repeat the draws of whichever has fewer. The two come from separate fits."""
    size = max(growth.k.size, mortality.m0.size)
    return Stock(growth, mortality).with_draws(lambda draws: np.resize(draws, size))


def _end_of_life(stock: Stock, first: int) -> int:
    """Return the age that hardly any would reach with no fishing, even if M is on the low side."""
    rate = np.quantile(stock.natural(np.array([[limits.OLDEST_AGE]])), 0.1)
    return int(min(first + np.ceil(-np.log(_FEW_LEFT) / rate), limits.OLDEST_AGE))


def _limits(
    options: YprOptions, growth: GrowthDraws, unit: str, last: int, reading: Reading
) -> tuple[list[Limit], str]:
    """Return the limits that are compared, and the unit of their lengths."""
    first = options.first_age
    for age in options.capture_age:
        if not first <= age <= last:
            raise InputError(
                f"{mention('capture_age', age)} must lie between {mention('recruit_age')} and "
                f"{mention('max_age')}, which are {first} and {last}. Change one of them."
            )
    if not options.capture_length:
        by_age = [Limit(f"age {age:g}", age=age) for age in dict.fromkeys(options.capture_age)]
        return by_age or [Limit()], unit
    least, most = growth.typical.length(np.array([first, last]))
    typed = np.array(list(dict.fromkeys(options.capture_length)))
    for tried in dict.fromkeys([unit, "cm"]):
        lengths = typed * MILLIMETRES_PER[tried] / 10
        if ((least <= lengths) & (lengths < most)).all():
            if tried != unit:
                reading.warn(
                    "assumed_unit",
                    f"--capture-length cannot be in {unit}, as the curve is, so it was taken as "
                    f"cm. If it is in another unit, convert it to {unit}.",
                )
            names = (f"{value:g} {tried}" for value in typed)
            return [Limit(n, length=cm) for n, cm in zip(names, lengths, strict=True)], tried
    per_cm = 10 / MILLIMETRES_PER[unit]
    raise InputError(
        f"{mention('capture_length')} must lie between {least * per_cm:.4g} and "
        f"{most * per_cm:.4g} {unit}, the usual lengths at ages {first} and {last}. Check its "
        f"unit. For a smaller limit, lower {mention('recruit_age')}."
    )
