"""Nested random intercepts, such as family and species. The fit integrates them out."""

from itertools import pairwise

import numpy as np

from sizemort.core.arrays import Draws, Floats, Ints
from sizemort.core.schema import name_and_value
from sizemort.data.mortality_rates import Rates
from sizemort.engines.protocol import StanData
from sizemort.errors import InputError, mention, suggestion
from sizemort.models.allometry.options import AllometryJob, cluster_names
from sizemort.tables.words import label_key


def indexes(data: Rates) -> list[Ints]:
    """Number each row's group at each rank, coarsest first.

    A group's members are numbered in a run.
    """
    found, above = [], np.zeros(len(data), dtype=int)
    for labels in data.ranks().values():
        own = np.unique(labels, return_inverse=True)[1]
        above = np.unique(above * len(data) + own, return_inverse=True)[1]
        found.append(above)
    return found


def nesting(job: AllometryJob, xy: Floats) -> StanData:
    """Return the arguments of coarser_ranks_log_lik, in regression.stanfunctions."""
    ranks = indexes(job.data)[::-1]
    sizes, means, edges = np.zeros(0), np.zeros((0, xy.shape[1])), [1] * len(ranks)
    first: list[int] = []
    last: list[int] = []
    if len(ranks) > 1 and not job.options.prior_only:
        sizes = np.bincount(ranks[0]).astype(float)
        means = _sums(xy.T, ranks[0]).T / sizes[:, None]
        for rank, (inner, outer) in enumerate(pairwise(ranks), start=1):
            members = np.bincount(_parents(inner, outer))
            ends = max(last, default=0) + np.cumsum(members)
            first, last = [*first, *(ends - members + 1)], [*last, *ends]
            edges[rank] = len(last) + 1
    return {
        "J": sizes.size,
        "cluster_mean": means,
        "cluster_size": sizes,
        "G": len(first),
        "first_member": np.array(first, int),
        "last_member": np.array(last, int),
        "rank_edges": np.array(edges, int),
    }


def effects(data: Rates, draws: Draws, residuals: Floats) -> list[tuple[Floats, Floats]]:
    """Return, for each rank, the mean and variance of each group's effect plus those above it.

    Both are by draw and group.
    """
    ranks = indexes(data)
    parents = [_parents(inner, outer) for outer, inner in pairwise([0 * ranks[0], *ranks])]
    within = draws["sigma"][:, None] ** 2
    precision, weighted = np.bincount(ranks[-1]) / within, _sums(residuals, ranks[-1]) / within
    # Up: what the rows of each group say of it. Down: that, with what is known of its parent.
    evidence = []
    for name, parent in zip(cluster_names(data)[::-1], parents[::-1], strict=True):
        prior = draws[name][:, None] ** 2
        kept = 1 / (1 + prior * precision)
        evidence.append((kept, prior * kept, weighted))
        precision, weighted = _sums(kept * precision, parent), _sums(kept * weighted, parent)
    found, mean, variance = [], np.zeros((1, 1)), np.zeros((1, 1))
    for (kept, own, weighted), parent in zip(evidence[::-1], parents, strict=True):
        mean = kept * mean[:, parent] + own * weighted
        variance = kept**2 * variance[:, parent] + own
        found.append((mean, variance))
    return found


def named_ranks(job: AllometryJob) -> dict[str, list[str]]:
    """Return each row's label at each rank, under the name by which --group knows that rank."""
    lone = ",".join(job.options.cluster or ()).casefold()
    return {name or lone: labels for name, labels in job.data.ranks().items()}


def known_groups(job: AllometryJob, conditions: tuple[str, ...]) -> tuple[dict[str, str], int]:
    """Return the groups that --group names, with those above them; and a row in them all."""
    ranks = named_ranks(job)
    if conditions and (not ranks or job.options.prior_only):
        raise InputError(
            f"{mention('group')} needs a fit to data with {mention('cluster')}. Leave it out, or "
            "fit again."
        )
    groups, finest = dict[str, str](), 0
    for condition in conditions:
        name, label = name_and_value(condition)
        rank = name.casefold()
        if rank not in ranks:
            raise InputError(
                f"{mention('group', condition)} should be LEVEL=NAME, for a column given to "
                f"{mention('cluster')}. {suggestion(name, ranks)}"
            )
        keys = [label_key(text) for text in ranks[rank]]
        if label_key(label) not in keys:
            raise InputError(
                f"The fit has no {rank} '{label}'. {suggestion(label, sorted(set(ranks[rank])))} "
                f"For a new {rank}, name only a group above it, or none."
            )
        row, path = keys.index(label_key(label)), list(ranks)[: list(ranks).index(rank) + 1]
        finest = row if len(path) > len(groups) else finest
        for above in path:
            if groups.setdefault(above, ranks[above][row]) != ranks[above][row]:
                raise InputError(
                    f"{mention('group', condition)} is in {above} '{ranks[above][row]}', not "
                    f"'{groups[above]}'. Drop one."
                )
    return groups, finest


def _parents(inner: Ints, outer: Ints) -> Ints:
    """Return the outer group of each inner group."""
    return outer[np.unique(inner, return_index=True)[1]]


def _sums(values: Floats, group: Ints) -> Floats:
    """Sum the columns that are in each group."""
    order = np.argsort(group, kind="stable")
    return np.add.reduceat(values[:, order], np.unique(group[order], return_index=True)[1], axis=1)
