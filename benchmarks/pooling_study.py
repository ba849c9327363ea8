"""Pooled against separate fits, and the recovery of spread and autocorrelation."""

import numpy as np
import pandas as pd

from sizemort import jobs
from sizemort.inference import fitting
from sizemort.simulation.winter import IgPopulation
from sizemort.workers.tasks import run_tasks

STUDIES = 30


def simulate_winters(years, n, rho, spread, seed):
    """A table of lengths, and each winter's true intensity. The typical alpha is 250."""
    rng = np.random.default_rng(seed)
    series = [rng.normal(0, spread)]
    for _ in range(max(years)):
        series.append(rng.normal(rho * series[-1], spread * np.sqrt(1 - rho**2)))
    parts, truth = [], []
    for year in years:
        winter = IgPopulation(
            alpha=250 * np.exp(series[year]), n=n, seed=int(rng.integers(2**30))
        ).simulate()
        truth.append(winter.truth["selection_intensity"])
        parts += [
            pd.DataFrame({"year": year, "sample": s, "length": getattr(winter, s)})
            for s in ("pre", "post")
        ]
    return pd.concat(parts), np.array(truth)


def fit(**options):
    return fitting.run(jobs.prepare("ig", options | {"engine": "embedded"}), cores=1)


def squared_errors(seed):
    table, truth = simulate_winters(range(15), 30, 0, 0.4, seed)
    pooled = fit(data=table, by="year", pool="exchangeable")
    together = [pooled.estimate(f"selection_intensity[{year}]")["mean"] for year in range(15)]
    apart = [
        fit(data=part).estimate("selection_intensity")["mean"] for _, part in table.groupby("year")
    ]
    return np.mean((np.array([together, apart]) - truth) ** 2, axis=1)


def recovery(seed):
    pooled = fit(data=simulate_winters(range(40), 300, 0.6, 0.5, seed)[0], by="year", pool="ar1")
    return [
        [pooled.estimate(name)[key] for key in ("mean", "lower", "upper")]
        for name in ("sd_log_alpha", "rho")
    ]


def repeat(study):
    return np.array([answer for _, answer in run_tasks(study, enumerate(range(STUDIES)), 2)])


if __name__ == "__main__":
    errors = repeat(squared_errors)
    pooled, apart = np.sqrt(errors.mean(axis=0))
    wins = np.mean(errors[:, 0] < errors[:, 1])
    print(
        f"15 winters of 30: RMSE of intensity {pooled:.3f} pooled, {apart:.3f} apart; better in "
        f"{wins:.0%}"
    )
    for name, truth, (mean, lower, upper) in zip(
        ("spread", "rho"), (0.5, 0.6), repeat(recovery).transpose(1, 2, 0), strict=True
    ):
        covered = np.mean((lower < truth) & (truth < upper))
        print(
            f"40 winters of 300: {name} {truth} is estimated as {mean.mean():.2f}, and covered "
            f"in {covered:.0%}"
        )
