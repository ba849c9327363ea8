"""The checks of Curzon (2011): least squares, predictions, residuals and Tukey's comparisons."""

from itertools import combinations
from statistics import NormalDist

import numpy as np

from sizemort.core.arrays import Draws, columns_from_rows
from sizemort.core.findings import Findings, TitledTable
from sizemort.errors import listing
from sizemort.models.allometry import clusters
from sizemort.models.allometry.options import AllometryJob, cluster_names
from sizemort.models.allometry.regression import (
    LeastSquares,
    design,
    least_squares,
    line,
    line_prior,
)
from sizemort.models.summaries import flat, is_extreme, percent, predictive_check
from sizemort.tables.table import row_list

_OUTLIER = 3.0  # studentised
_MOST_GROUPS = 25
_CONFLICT = 0.01  # the chance of such a gap under a normal prior that is right


def check_fit(job: AllometryJob, draws: Draws, findings: Findings) -> None:
    """Add the least-squares fit, and check the predictions, residuals, prior and groups."""
    fitted = least_squares(*design(job))
    names = [*job.priors.coefficients(), "sigma"]
    table = {
        "parameter": names,
        "least_squares": [*fitted.coefficients, fitted.sigma],
        "se": [*np.sqrt(np.diag(fitted.covariance)), None],
        "posterior_mean": [draws[name].mean() for name in names],
        "posterior_sd": [draws[name].std(ddof=1) for name in names],
    }
    findings.tables["least_squares"] = TitledTable(
        "Least squares", table, shown=("parameter", "least_squares", "se")
    )
    _predict_extremes(job, flat(draws, 500 if len(job.data) < 20_000 else 200), findings)
    _check_residuals(job, fitted, findings)
    _check_prior(job, flat(draws), findings)
    if "group" in job.data.labels:
        _compare_groups(job, findings)


def _check_prior(job: AllometryJob, draws: Draws, findings: Findings) -> None:
    """Warn if the data's own line is too far from the prior's, for the errors of both."""
    (x, y), (means, root) = design(job), line_prior(job.priors)
    typical = {name: np.median(values, keepdims=True) for name, values in draws.items()}
    # Generalised least squares: each column less the clusters' effects that it would imply.
    left = x.T
    if ranks := clusters.indexes(job.data):
        left = left - clusters.effects(job.data, typical, left)[-1][0][:, ranks[-1]]
    inverse = np.linalg.inv(left @ x)
    gap = (inverse @ left @ y - means)[:2]
    covariance = (inverse * typical["sigma"] ** 2 + root @ root.T)[:2, :2]
    covariance += np.eye(2) / (job.priors.wishart_df or np.inf)
    if gap @ np.linalg.solve(covariance, gap) > -2 * np.log(_CONFLICT):
        findings.warn(
            "prior_conflict",
            f"The data alone give an intercept of {gap[0] + means[0]:.2f} and a slope of "
            f"{gap[1] + means[1]:.2f}, far from the prior's {means[0]:.2f} and {means[1]:.2f}. "
            "Check the units of size and M, and compare a fit with --priors vague.",
            priors="vague",
        )


def _predict_extremes(job: AllometryJob, draws: Draws, findings: Findings) -> None:
    """Check that simulated data have the least, median and greatest ln M that were seen."""
    (x, y), rng = design(job), job.rng()
    ranks = dict(zip(cluster_names(job.data), clusters.indexes(job.data), strict=True))
    replicated = []
    for index, sigma in enumerate(draws["sigma"]):
        values = line(job, {name: v[[index]] for name, v in draws.items()}, x)[0]
        values += rng.normal(0, sigma, y.size)
        for name, cluster in ranks.items():
            values += rng.normal(0, draws[name][index], cluster.max() + 1)[cluster]
        replicated.append([values.min(), np.median(values), values.max()])
    observed = {"minimum": y.min(), "median": np.median(y), "maximum": y.max()}
    checks = [
        predictive_check(f"{name} ln M", float(value), column, job.options.interval)
        for (name, value), column in zip(observed.items(), np.array(replicated).T, strict=True)
    ]
    findings.tables["checks"] = TitledTable("Predictive checks", columns_from_rows(checks))
    if failed := [check["statistic"] for check in checks if is_extreme(check)]:
        findings.warn(
            "poor_fit",
            f"The model does not reproduce the {' or the '.join(failed)}. Look at the residuals; "
            "a --covariate or --cluster may be missing.",
        )


def _check_residuals(job: AllometryJob, fitted: LeastSquares, findings: Findings) -> None:
    data, residuals = job.data, fitted.residuals
    studentised = residuals / (fitted.sigma * np.sqrt(np.maximum(1 - fitted.leverage, 1e-12)))
    is_outlier = np.abs(studentised) > _OUTLIER
    table = {
        "row": data.row,
        "fitted": np.log(data.rate) - residuals,
        "residual": residuals,
        "studentised": studentised,
        "outlier": is_outlier,
    }
    findings.tables["residuals"] = TitledTable("Least-squares residuals", table, printed=False)
    durbin_watson = float((np.diff(residuals) ** 2).sum() / (residuals @ residuals))
    findings.facts |= {"durbin_watson": durbin_watson, "outlier_rows": data.row[is_outlier]}
    outliers = "no row is an outlier"
    if is_outlier.any():
        outliers = (
            f"outliers (over {_OUTLIER:g} sd from the line) are in {row_list(data.row[is_outlier])}"
        )
    findings.conclude(
        "residuals",
        f"The residuals' Durbin-Watson statistic is {durbin_watson:.2f}, and {outliers}.",
    )
    is_gross = np.abs(studentised) > NormalDist().inv_cdf(1 - 0.025 / len(data))
    if is_gross.any():
        findings.warn(
            "outliers",
            f"Too far from the line for chance: {row_list(data.row[is_gross])}. Check the values "
            "and their units; they were kept in the fit.",
        )
    if 2 - durbin_watson > max(0.3, 6 / len(data) ** 0.5) and not job.options.cluster:
        findings.warn(
            "autocorrelation",
            f"Neighbouring rows have similar residuals (Durbin-Watson {durbin_watson:.2f}), so the "
            "intervals are too narrow. If species or studies repeat, give --cluster COLUMN.",
        )


def _compare_groups(job: AllometryJob, findings: Findings) -> None:
    """Compare groups by Tukey-Kramer, on raw ln M as in the thesis, and at equal size."""
    from scipy.stats import studentized_range

    (x, y), interval = design(job), job.options.interval
    names, index = np.unique(job.data.labels["group"], return_inverse=True)
    dummies = np.eye(names.size)[index] if names.size <= _MOST_GROUPS else x
    adjusted = np.column_stack([dummies, x[:, 1:]])
    if (
        not 2 <= names.size <= _MOST_GROUPS
        or np.linalg.matrix_rank(adjusted) < adjusted.shape[1]
        or len(y) < adjusted.shape[1] + 2
    ):
        findings.warn(
            "groups_not_compared",
            f"--group needs 2 to {_MOST_GROUPS} groups that vary in size, and "
            f"'{job.options.group}' "
            f"has {names.size} in {len(y)} rows. No comparison was made.",
        )
        return
    rows = []
    for basis, matrix in (("equal size", adjusted), ("raw", dummies)):
        fitted = least_squares(matrix, y)
        spread = studentized_range(names.size, fitted.freedom)
        critical = spread.ppf(interval) / np.sqrt(2)
        for i, j in combinations(range(names.size), 2):
            difference = fitted.coefficients[i] - fitted.coefficients[j]
            error = np.sqrt(
                fitted.covariance[i, i] + fitted.covariance[j, j] - 2 * fitted.covariance[i, j]
            )
            rows.append(
                {"groups": f"{names[i]} - {names[j]}", "basis": basis, "difference": difference}
                | {"lower": difference - critical * error, "upper": difference + critical * error}
                | {"p": float(spread.sf(np.sqrt(2) * abs(difference) / error))}
            )
    findings.tables["tukey"] = TitledTable("Tukey comparisons of ln M", columns_from_rows(rows))
    apart = [
        row["groups"]
        for row in rows
        if row["basis"] == "equal size" and row["lower"] * row["upper"] > 0
    ]
    if apart:
        findings.warn(
            "groups_differ",
            f"At equal size, M differs between groups (Tukey, {percent(interval)}): "
            f"{listing(apart, 4)}. One line may not serve them all: choose some with --where.",
        )
