"""`--method ml`: the estimator of Munch et al. (2003), with its tests."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc

from sizemort.core.arrays import (
    Columns,
    Draws,
    Floats,
    columns_from_rows,
    jsonable,
    rows_from_columns,
)
from sizemort.core.findings import Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.models.growth import ml_search
from sizemort.models.growth.base import GrowthModel
from sizemort.models.growth.ml_likelihood import Histograms
from sizemort.models.growth.ml_search import Peaks, Space
from sizemort.models.growth.options import (
    GrowthData,
    GrowthJob,
    GrowthOptions,
    GrowthPriors,
    reduced_models,
)
from sizemort.models.lengths import densities, pair_tables, survey
from sizemort.models.protocol import PointModel
from sizemort.models.summaries import interval_phrase

_STANDARD_ERRORS = 4.5  # by which two bootstraps may differ


class MaximumLikelihoodModel(GrowthModel, PointModel[GrowthOptions, GrowthData, GrowthPriors]):
    """Growth and size-selective mortality, by the Poisson likelihood of Munch et al. (2003)."""

    key = "growth_ml"
    title = "Growth and size-selective mortality, by maximum likelihood"

    def estimate(self, job: GrowthJob, progress: Progress) -> tuple[Columns, Findings]:
        """Maximise the likelihood, profile it for intervals, and test the rival models."""
        options, rng, findings = job.options, job.rng(), Findings()
        data = Histograms.of(job.data.pair)
        space = Space.plausible(job.data.pair, not options.no_growth, options.mortality)
        rivals = _rivals(options, space)
        peaks: dict[str, Peaks] = {}
        for label, rival in rivals.items():
            progress(f"Fitting the model with {label}", len(peaks), len(rivals) + 2)
            share = 2 if rival.size == 4 else 5
            peaks[label] = ml_search.climb(data, rival, max(options.starts // share, 1), rng)
        progress(f"Searching from {options.starts} starts", len(rivals), len(rivals) + 2)
        known = [space.embed(rivals[label], found.best) for label, found in peaks.items()]
        own = ml_search.climb(
            data, space, options.starts, rng, np.stack(known, 1) if known else None
        )

        progress("Profiling", len(rivals) + 1, len(rivals) + 2)
        quantities = partial(_quantities, job, data, space)
        intervals = ml_search.profile_intervals(space, own, quantities, options.interval)
        rows: dict[str, dict[str, Any]] = {
            name: {"parameter": name, "mean": float(values[0])}
            | dict(zip(("lower", "upper"), intervals[name], strict=True))
            for name, values in quantities(own.best)[0].items()
        }
        for column in ("mean", "lower", "upper"):
            rows["log_c"][column] = float(np.exp(min(rows["log_c"][column], 700)))
        rows["log_c"]["parameter"] = "c"

        tests = _tests(job, data, space, own, rivals, peaks, progress)
        findings.tables["tests"] = TitledTable(
            "Tests against other models", columns_from_rows(tests)
        )
        _conclude(job, rows, tests, findings)
        _warn(job, own, findings)
        findings.curves += _curves(job, data, space, own)
        return columns_from_rows(list(rows.values())), findings

    def conclude(self, job: GrowthJob, summary: Columns, saved: Findings) -> Findings:
        """Word the conclusions again from the saved estimates and tests."""
        rows, findings = {row["parameter"]: row for row in rows_from_columns(summary)}, Findings()
        _conclude(job, rows, jsonable(rows_from_columns(saved.tables["tests"].columns)), findings)
        return findings

    def agreed(self, job: GrowthJob, saved: Findings, fresh: Findings) -> Findings:
        """Return `fresh`, with each saved bootstrap p that differs from it only by chance."""
        tests = fresh.tables["tests"]
        old, new = (
            np.array(run.tables["tests"].columns["p_bootstrap"], float) for run in (saved, fresh)
        )
        if old.shape != new.shape:
            return fresh
        mean = (old + new) / 2
        noise = _STANDARD_ERRORS * np.sqrt(2 * mean * (1 - mean) / (job.options.bootstrap + 1))
        columns = tests.columns | {"p_bootstrap": np.where(np.abs(old - new) <= noise, old, new)}
        return replace(fresh, tables=fresh.tables | {"tests": replace(tests, columns=columns)})

    def methods(self, job: GrowthJob) -> str:
        """Describe the likelihood, the search and the tests, for a paper."""
        options = job.options
        tests = (
            f"{options.bootstrap} parametric-bootstrap replicates"
            if options.bootstrap
            else "chi-squared"
        )
        return (
            "Growth and mortality were estimated by the Poisson likelihood of Munch et al. (2003) "
            "with its factorials kept, on classes after Freedman and Diaconis (1981). It was "
            f"maximised by the method of Nelder and Mead (1965) from {options.starts} random "
            f"starts (seed {options.seed}). Intervals are from the profile likelihood, and "
            f"p-values from {tests}."
        )


def _rivals(options: GrowthOptions, space: Space) -> dict[str, Space]:
    """Return the fitted model less each process, and with the other form of mortality."""
    rivals: dict[str, Space] = {}
    for label, (grows, form) in reduced_models(options).items():
        if not options.all_subsets:
            grows, form = grows and space.grows, "none" if space.form == "none" else form
        rival = replace(space, grows=grows, form=form)
        if rival != space and rival not in rivals.values():
            rivals[label] = rival
    return rivals


def _quantities(
    job: GrowthJob, data: Histograms, space: Space, points: Floats
) -> tuple[Draws, Floats]:
    """Return the reported quantities and the log likelihood, at each point of the unit cube."""
    paths, scale = space.paths(points), job.data.pair.pre.mean
    fitted = data.evaluate(paths, np.zeros(len(points), dtype=int))
    sizes = data.midpoints
    everyone, survivors = (
        n / n.sum(axis=1, keepdims=True) for n in (fitted.expected, fitted.survivors)
    )
    mean = everyone @ sizes
    sd = np.sqrt((everyone * (sizes - mean[:, None]) ** 2).sum(axis=1))
    selected = np.round(survivors @ sizes - mean, 12)
    gains = (
        sizes * np.expm1(np.minimum(paths.grown(np.log(sizes)) - np.log(sizes), 2)) * space.grows
    )
    values = {"growth": scale * np.expm1(paths.grown(np.zeros(1))[:, 0])}
    values |= {name: v[:, 0] for name, v in paths.reported(space.grows, job.options.days).items()}
    values |= {
        "selection_intensity": selected / sd,
        "shift_growth": scale * (survivors * gains).sum(axis=1),
        "shift_mortality": scale * selected,
        "log_c": fitted.log_c,
    }
    return values, fitted.log_lik


def _tests(
    job: GrowthJob,
    data: Histograms,
    space: Space,
    own: Peaks,
    rivals: dict[str, Space],
    peaks: dict[str, Peaks],
    progress: Progress,
) -> list[dict[str, Any]]:
    """Return a row for the fit and each rival, with its AIC and any p-values against the fit."""
    replicates, rng, done = job.options.bootstrap, job.rng(), 0

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        progress("Bootstrap", done, (replicates + 1) * len(rivals))

    def row(label: str, model: Space, found: Peaks) -> dict[str, Any]:
        return {
            "model": label,
            "log_lik": found.top[0],
            "aic_diff": 2 * (own.top[0] - found.top[0] + model.size - space.size),
            "p_bootstrap": None,
            "p_chi_squared": None,
        }

    rows = [row("as fitted", space, own)]
    for label, rival in rivals.items():
        rows.append(row(label, rival, peaks[label]))
        adds_growth = rival.grows and not space.grows
        adds_mortality = space.form == "none" and rival.form != "none"
        if not (adds_growth or adds_mortality):
            # The paper gives the two forms of mortality one degree of freedom.
            statistic = max(2 * (own.top[0] - peaks[label].top[0]), 0)
            rows[-1]["p_chi_squared"] = float(chdtrc(max(space.size - rival.size, 1), statistic))
            if replicates:
                rows[-1]["p_bootstrap"] = ml_search.bootstrap_p(
                    data, space, rival, peaks[label].best, replicates, rng, advance
                )
    return rows


def _conclude(
    job: GrowthJob, rows: dict[str, dict[str, Any]], tests: list[dict[str, Any]], findings: Findings
) -> None:
    options, pair = job.options, job.data.pair

    def said(name: str, unit: str | None) -> str:
        row = rows[name]
        return interval_phrase(row["mean"], row["lower"], row["upper"], options.interval, unit)

    findings.conclude(
        "shift",
        f"{survey.shift_sentence(pair)}. Growth moved it by {said('shift_growth', pair.unit)}, "
        f"and size-selective mortality by {said('shift_mortality', pair.unit)}; the selection "
        f"intensity is {said('selection_intensity', None)}.",
    )
    for test in tests:
        if test["model"] == "no selection":
            p = test["p_bootstrap"] if options.bootstrap else test["p_chi_squared"]
            findings.facts["selection_detected"] = p is not None and p <= 0.05
    shown = {
        test["model"]: test["p_bootstrap"] for test in tests if test["model"].startswith("no ")
    }
    for label, p in shown.items():
        if p is not None:
            verdict = "rejected" if p <= 0.05 else "not rejected"
            findings.claim(
                "test",
                f"The model with {label} is {verdict} (bootstrap p = {p:.2g}).",
                f"The model with {label} has a bootstrap p of {p:.2g}.",
            )
    if len(shown) == 2 and all(p is not None and p > 0.05 for p in shown.values()):
        findings.conclude("cannot_separate", "These data cannot tell growth from selection.")


def _warn(job: GrowthJob, own: Peaks, findings: Findings) -> None:
    options, pair = job.options, job.data.pair
    findings.warn(
        "ml_overconfident",
        "This likelihood is rugged and biased: in simulation its profile intervals are too narrow "
        "and its chi-squared p-values too small. Rely on "
        f"{'the bootstrap p-values' if options.bootstrap else '--bootstrap 99'}, or on --method "
        "bayes.",
        method="bayes",
    )
    if ((own.best < 1e-3) | (own.best > 1 - 1e-3)).any():
        findings.warn(
            "at_bound",
            "An estimate lies at the edge of the range searched, so the data do not pin down every "
            "parameter. Report growth and selection_intensity, not g1, g2, m1 or m2.",
        )
    if pair_tables.is_weighted(pair):
        findings.warn(
            "survey_ignored",
            "--method ml takes every animal as independent and of known age, so hauls and the "
            "split by age do not widen its intervals. Use --method bayes.",
            method="bayes",
        )
    if options.is_cut:
        findings.warn(
            "cut_ignored",
            "--method ml does not account for the cut on length. Use --method bayes.",
            method="bayes",
        )


def _curves(job: GrowthJob, data: Histograms, space: Space, own: Peaks) -> list[Columns]:
    def line(name: str, x: Floats, y: Floats, group: str = "") -> Columns:
        blank = np.full(x.size, np.nan)
        labels = {"curve": [name] * x.size, "group": [group] * x.size}
        return labels | {"x": x, "mean": y, "median": blank, "lower": blank, "upper": blank}

    paths, scale = space.paths(own.best), job.data.pair.pre.mean
    fitted = data.evaluate(paths, np.zeros(1, dtype=int))
    sizes = densities.observed_sizes(job.data.pair.pre)
    log_size = np.log(sizes / scale)
    curves = [
        line("relative_survival", sizes, paths.relative_survival(log_size)[0]),
        line("growth", sizes, sizes * np.expm1(np.minimum(paths.grown(log_size)[0] - log_size, 2))),
    ]
    grown = np.exp(np.minimum(paths.grown(np.log(data.edges))[0], 5))
    for name, edges, counts in (
        ("pre", data.edges, fitted.expected),
        ("post", grown, fitted.survivors),
    ):
        density = counts[0] / counts[0].sum() / np.maximum(np.diff(edges) * scale, 1e-12)
        curves.append(line("density", scale * (edges[1:] + edges[:-1]) / 2, density, name))
    return curves
