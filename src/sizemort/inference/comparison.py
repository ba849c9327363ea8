"""`sizemort compare`: rank fits to the same data, and set any fits side by side."""

from typing import Any

import numpy as np

from sizemort.core.arrays import Columns, Floats, columns_from_rows
from sizemort.core.findings import Findings, TitledTable
from sizemort.errors import InputError
from sizemort.inference.loo_and_dic import SCORED_DRAWS, conclude_ranking, ranking, score
from sizemort.inference.result import Result
from sizemort.models.protocol import StanModel
from sizemort.models.summaries import CURVE_COLUMNS, flat


def compare(results: dict[str, Result]) -> Findings:
    """Set fits side by side, and rank them by PSIS-LOO if they are to the same data."""
    if len(results) < 2:
        raise InputError("`compare` needs at least two fits.")
    findings = side_by_side(results)
    converged = {name: result.record.diagnostics.converged for name, result in results.items()}
    if obstacle := _why_not_ranked(list(results.values())):
        findings.conclude(
            "not_comparable", f"{obstacle}, so they are set side by side but not ranked."
        )
        if failed := [name for name in results if not converged[name]]:
            findings.warn(
                "unconverged",
                f"The sampler did not converge for {', '.join(failed)}. Do not rely on it.",
            )
    else:
        scores = {}
        for name, result in results.items():
            model = result.job.model
            if converged[name] and isinstance(model, StanModel):
                scores[name] = score(model.pointwise(result.job, flat(result.draws, SCORED_DRAWS)))
        rows = ranking(scores, converged)
        shown = ("run", "rank", "elpd_loo", "se", "elpd_diff", "se_diff", "max_pareto_k")
        table = columns_from_rows([{"run": name} | row for name, row in rows.items()])
        findings.tables = {
            "loo": TitledTable("PSIS-LOO, best first", table, shown=shown)
        } | findings.tables
        conclude_ranking(rows, findings)
    return findings


def side_by_side(results: dict[str, Result]) -> Findings:
    """Gather each fit's headline estimates, their densities and its headline curve."""
    findings, rows, densities = Findings(), [], []
    for name, result in results.items():
        model = result.job.model
        for parameter in model.headline_among(result.summary["parameter"]):
            findings.labels[parameter] = result.label(parameter)
            if estimate := result.estimate(parameter):
                rows.append({"run": name} | estimate)
            if parameter in result.draws and np.ptp(result.draws[parameter]) > 0:
                x, y = smooth_density(result.draws[parameter].ravel())
                densities += [
                    {"run": name, "parameter": parameter, "x": value, "density": density}
                    for value, density in zip(x, y, strict=True)
                ]
        if axes := model.headline_curve:
            own = np.array(result.curves["curve"]) == axes.name
            curve = {column: np.array(result.curves[column])[own] for column in CURVE_COLUMNS}
            curve["group"] = [f"{name}: {group}" if group else name for group in curve["group"]]
            findings.curves.append(curve)
            findings.axes[axes.name] = result.axes_of(axes)
    middle = "median" if all(result.draws for result in results.values()) else "mean"
    shown = ("run", "parameter", middle, "lower", "upper")
    findings.tables["estimates"] = TitledTable("Estimates", columns_from_rows(rows), shown=shown)
    findings.tables["densities"] = TitledTable(
        "Densities", columns_from_rows(densities), printed=False, in_json=False
    )
    units = {result.record.data.get("unit") for result in results.values()} - {None}
    findings.facts["unit"] = next(iter(units)) if len(units) == 1 else None
    if len(units) > 1:
        findings.warn(
            "units_differ",
            f"The fits are in different units ({', '.join(sorted(map(str, units)))}), so "
            "their sizes are not comparable. Fit them with the same --unit.",
        )
    return findings


def smooth_density(values: Floats) -> tuple[Floats, Floats]:
    """Return points and the density at each, by a Gaussian kernel that is binned for speed."""
    low, high = np.quantile(values, [0.002, 0.998])
    margin = 0.1 * (high - low) or 1e-9
    low = max(low - margin, 0) if values.min() >= 0 else low - margin
    counts, edges = np.histogram(values, 80, (low, high + margin))
    kernel = np.exp(-0.5 * (np.arange(-7, 8) / 2.3) ** 2)
    smooth = np.convolve(counts, kernel, "same") / np.convolve(np.ones(80), kernel, "same")
    return (edges[1:] + edges[:-1]) / 2, smooth / values.size / (edges[1] - edges[0])


def _why_not_ranked(results: list[Result]) -> str | None:
    observations = []
    for result in results:
        job = result.job
        if not isinstance(job.model, StanModel) or job.options.prior_only:
            return "Not every fit has a posterior from data"
        observations.append(job.model.observations(job))
    if all(_are_same(observations[0], other) for other in observations[1:]):
        return None
    return "The fits are to different data, or score the same data in different ways"


def _are_same(first: Columns, second: Columns) -> bool:
    """Say whether two tables hold the same columns and values, apart from rounding."""

    def matches(one: Any, other: Any) -> bool:
        if one.dtype.kind in "fiu" and one.shape == other.shape:
            return np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)
        return np.array_equal(one, other)

    return first.keys() == second.keys() and all(
        matches(np.asarray(first[name]), np.asarray(second[name])) for name in first
    )
