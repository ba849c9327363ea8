"""Whether a whole study's recaptures are as the model predicts, and what else they show."""

import numpy as np

from sizemort.core.arrays import Columns, Draws, Floats, Ints, columns_from_rows
from sizemort.core.findings import Findings, TitledTable
from sizemort.data.tags import assumptions
from sizemort.data.tags.releases import Releases
from sizemort.models.summaries import predictive_check
from sizemort.models.tags.findings import warn_of_misfit
from sizemort.models.tags.fitted_interval import POOR_FIT, misfit_check
from sizemort.models.tags.options import StudyOptions
from sizemort.models.tags.study.design import ReleaseGroups

_SIZE_GROUPS = 6
# A large study can show a misfit that is too slight to matter. These are the limits of that.
_MOST_DISPERSION, _MOST_SHARE_MISSED = 2.5, 0.06


def m_array(releases: Releases) -> Columns:
    """Tabulate the animals released on each occasion, by when they were next caught."""
    counts, labels = releases.m_array().round().astype(int), releases.calendar.labels
    table: Columns = {"released_on": labels[:-1], "released": counts.sum(axis=1)}
    for index, label in enumerate(labels[1:]):
        table[f"next on {label}"] = [
            n if i <= index else None for i, n in enumerate(counts[:, index])
        ]
    return table | {"never": counts[:, -1]}


def check_assumptions(releases: Releases, options: StudyOptions, findings: Findings) -> None:
    """Run tests 3.SR and 2.CT. One that fails matters only if its term was dropped."""
    from scipy.special import chdtrc

    rows = []
    for name, code, test, said in assumptions.both_tests(releases):
        is_dropped = getattr(options, f"no_{code}")
        allowed = "" if is_dropped or not test.fails else " The fit allows for that."
        findings.conclude(f"test_{code}", f"{said}.{allowed}")
        if is_dropped and test.fails:
            findings.warn(
                code,
                f"{said}, but this fit does not allow for it, and survival is biased. Leave out "
                f"--no-{code.replace('_', '-')}.",
                **{f"no_{code}": None},
            )
        whole = float(chdtrc(test.df, test.chi_square)) if test.df else np.nan
        rows.append(
            {"test": name, "chi_square": test.chi_square, "df": test.df, "p_chi_square": whole}
            | {"odds_ratio": test.odds_ratio, "z": test.z, "p_z": test.p}
        )
    findings.tables["tests"] = TitledTable("Tests of assumptions", columns_from_rows(rows))


def check_predictions(
    releases: Releases, draws: Draws, options: StudyOptions, findings: Findings
) -> None:
    """Simulate the recaptures again from each draw, and compare by occasion and by size."""
    cells, interval = ReleaseGroups.of(releases), options.interval
    chances, released = cells.chances(draws), cells.released
    again = np.random.default_rng(options.seed).multinomial(released.round().astype(int), chances)
    versions = (cells.outcomes[None], again.astype(float), released[:, None] * chances)
    by_occasion = [_summed(counts, cells.occasion) for counts in versions]
    rows = [_misfit("misfit of the m-array", by_occasion, interval)]
    dispersion = findings.facts["dispersion"] = rows[0]["observed"] / max(rows[0]["predicted"], 1)
    if rows[0]["p"] < POOR_FIT and not options.prior_only:
        _warn_of_dispersion(dispersion, findings)
    if releases.has_sizes:
        rows = _check_sizes(releases, cells, versions, options, findings) + rows
    findings.tables["checks"] = TitledTable("Predictive checks", columns_from_rows(rows))


def _check_sizes(
    releases: Releases,
    cells: ReleaseGroups,
    versions: tuple[Floats, ...],
    options: StudyOptions,
    findings: Findings,
) -> list[Columns]:
    """Check the recaptures in a few groups of sizes, and return the rows of those checks."""
    order, group = np.argsort(cells.z[0], kind="stable"), np.zeros(cells.occasion.size, dtype=int)
    shares = cells.released[order] / releases.n
    ranks = np.floor((shares.cumsum() - shares / 2) * np.clip(releases.n // 40, 2, _SIZE_GROUPS))
    group[order] = np.unique(ranks, return_inverse=True)[1]
    n = np.bincount(group, cells.released)
    sizes = releases.mean + releases.sd * np.bincount(group, cells.released * cells.z[0]) / n
    # Whether each release was caught at the next occasion, at a later one, or at none.
    seen, again, expected = (
        np.add.reduceat(_summed(counts, group), [0, 1, cells.lags], axis=-1) for counts in versions
    )
    rows = [
        predictive_check(
            f"seen again, near {size:.3g}",
            1 - seen[0, i, -1] / n[i],
            1 - again[:, i, -1] / n[i],
            options.interval,
        )
        for i, size in enumerate(sizes)
    ]
    table: Columns = {"mean_size": sizes, "releases": n.round().astype(int)}
    table |= {name: [row[name] for row in rows] for name in ("predicted", "lower", "upper")}
    table["seen_again"] = [row["observed"] for row in rows]
    findings.tables["size_classes"] = TitledTable("By size", table, printed=False)
    overall = _misfit("misfit by size", [seen, again, expected], options.interval)
    missed = np.abs(seen[0] - expected.mean(axis=0)).max(axis=-1) / n
    if overall["p"] < POOR_FIT and missed.max() > _MOST_SHARE_MISSED and not options.prior_only:
        warn_of_misfit("", options, findings, "recaptures")
    return [*rows, overall]


def _warn_of_dispersion(dispersion: float, findings: Findings) -> None:
    said = (
        f"The m-array differs from the model's {dispersion:.1f} times as much as chance would "
        "make it (checks.csv), as when animals leave and return, or some places were not always "
        "sampled"
    )
    if dispersion > _MOST_DISPERSION:
        findings.warn("poor_fit", f"{said}. Try --group or --where, or other --occasions.")
    else:
        wider = f"{dispersion**0.5:.1f} times as wide"
        findings.warn("extra_variation", f"{said}. Read the intervals as about {wider}.")


def _summed(counts: Floats, rows: Ints) -> Floats:
    """Sum counts by draw, cell and outcome over the cells that share a row."""
    return np.stack([counts[:, rows == row].sum(axis=1) for row in np.unique(rows)], axis=1)


def _misfit(name: str, versions: list[Floats], interval: float) -> Columns:
    """Compare Freeman and Tukey's statistic for the data with that for simulated data."""
    seen, again, expected = versions
    ours, theirs = (4 * ((n**0.5 - expected**0.5) ** 2).sum(axis=(1, 2)) for n in (seen, again))
    return misfit_check(name, ours, theirs, interval)
