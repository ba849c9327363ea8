"""The data block of growth.stan, and the densities that a fit of it implies."""

import numpy as np
from numpy.polynomial import chebyshev, hermite_e, polynomial

from sizemort.core.arrays import Draws, Floats
from sizemort.data.lengths.sample import Sample
from sizemort.engines.protocol import Problem, StanData
from sizemort.models.growth.options import GrowthJob
from sizemort.models.growth.paths import TIME_WEIGHTS, TIMES, Paths
from sizemort.models.lengths.size_classes import gauss_legendre, snap
from sizemort.models.summaries import elements

SMOOTH_TERMS = range(1, 9)
FORM_CODES = {"none": 0, "allometric": 1, "exponential": 2}
_CLASS_WIDTH = 0.45  # in sds of log size
_REACH = 2.0
_TAG_BINS = 12
_NO_LIMIT = 1e12
# Selection either way narrows a histogram, and growth can then put it anywhere: two peaks.
# Each start is minus the log of the cohort's survival, and the slope of log survival for one sd.
_MORTALITY_STARTS = ((1, 0), (1, 1), (1, -1), (4, 3), (4, -3), (15, 4), (15, -4))


def growth_problem(job: GrowthJob) -> Problem:
    """Return the data of growth.stan, with starts at several strengths of selection."""
    options, priors, (pre, post) = job.options, job.priors, job.data.pair.samples
    grows, form = not options.no_growth, FORM_CODES[options.mortality]
    centre, spread = _reference(job)
    post_centre, post_spread = post.times(1 / pre.mean).log_moments()
    tags = _tag_data(job)
    deviations, deviation_weights = _deviations(job)
    anchored = is_anchored(job)
    post_variance = 0.5 / min(post.effective_n, options.effective_n) + 0.02**2
    data = _histogram("pre", pre, job) | _histogram("post", post, job) | tags
    data |= {
        "grows": grows,
        "form": form,
        "time_points": TIMES.size if grows else 1,
        "times": TIMES if grows else [0.5],
        "time_weights": TIME_WEIGHTS if grows else [1.0],
        "luck_points": deviations.size,
        "luck": deviations,
        "luck_weights": deviation_weights,
        "log_centre": centre,
        "log_spread": spread,
        "smooth_terms": len(SMOOTH_TERMS),
        "smooth_basis": smooth_basis(priors.smoothness),
        "growth_prior": priors.growth.triple(),
        "shrink_penalty": priors.shrink_penalty,
        "g2_prior": priors.g2.pair(),
        "mortality_prior": priors.winter_mortality.pair(),
        "most_mortality": priors.most_mortality or _NO_LIMIT,
        "least_survival": priors.least_survival or 0.0,
        "known_survival": options.logit_survival.pair() if options.logit_survival else [0.0, 0.0],
        "m2_prior": priors.m2.triple(),
        "variation_prior": priors.variation,
        "bias_prior": options.sampling_bias,
        "weak_mortality": 100.0 if options.prior_only else 0.4 if anchored else 0.1,
        "anchored": anchored,
        "post_spread": [np.log(post_spread), 1 / post_variance if anchored else 0.0],
    }
    gain = (
        np.asarray(tags["tag_gain"]).mean() if tags["tag_bins"] else np.log1p(priors.growth.centre)
    )
    start: StanData = {
        "tilt": 0.0,
        "precision": 1.0,
        "smooth": np.zeros(len(SMOOTH_TERMS)),
        "variation": [0.2 * spread] if tags["tag_bins"] else [],
        "sampling_bias": [0.0] if options.sampling_bias > 0 else [],
        "growth_raw": [post_centre if anchored else gain, 0.01] if grows else [],
    }
    mortalities: list[StanData] = [
        {"mortality_raw": [np.log(total), slope] if form else []}
        for total, slope in (_MORTALITY_STARTS if form else _MORTALITY_STARTS[:1])
    ]
    return Problem("growth", data, tuple(start | mortality for mortality in mortalities))


def is_anchored(job: GrowthJob) -> bool:
    """Say whether growth is known through the sample after winter alone."""
    is_known = job.data.increments or job.priors.growth.scale < 0.3 * _reference(job)[1]
    return not (job.options.no_growth or is_known or job.options.prior_only)


def smooth_basis(smoothness: float) -> Floats:
    """Return Chebyshev polynomials, each shrunk more than the last, as coefficients of powers."""
    basis = np.zeros((len(SMOOTH_TERMS), len(SMOOTH_TERMS)))
    for degree in SMOOTH_TERMS:
        powers = chebyshev.cheb2poly([0] * degree + [1])[1:]
        basis[:degree, degree - 1] = powers * smoothness * 0.75 ** (degree - 1)
    return basis


def density(job: GrowthJob, draws: Draws, index: int, sizes: Floats) -> Floats:
    """Return the density of sizes before (0) or after (1) winter, by draw, up to a factor."""
    log_size = np.log(sizes / job.data.pair.pre.mean)
    if index == 0:
        return np.exp(_log_density_before(job, draws, log_size)) / sizes + 1e-300
    paths = Paths.from_reported(draws, job.options.mortality, job.options.days)
    variation = draws.get("growth_variation", 0 * draws["growth"])[:, None]
    total = np.zeros((variation.size, sizes.size))
    for deviation, weight in zip(*_deviations(job), strict=True):
        after = log_size - variation * deviation
        before = paths.grown(after, -1)
        log_density = _log_density_before(job, draws, before) + paths.g2 * (after - before)
        total += weight * np.exp(log_density) * paths.relative_survival(before)
    centre, spread = _reference(job)
    bias = draws.get("sampling_bias", np.zeros(1))[:, None]
    return np.asarray(total * np.exp(bias * (log_size - centre) / spread) / sizes + 1e-300)


def _log_density_before(job: GrowthJob, draws: Draws, log_size: Floats) -> Floats:
    centre, spread = _reference(job)
    standard = (log_size - centre) / spread
    squashed = standard / np.sqrt(standard**2 + 9)
    powers = smooth_basis(job.priors.smoothness) @ elements(draws, "smooth", SMOOTH_TERMS).T
    smooth = squashed * polynomial.polyval(squashed, powers[..., None], tensor=False)
    tilt, precision = draws["tilt"][:, None], draws["precision"][:, None]
    return np.asarray(standard * (tilt - 0.5 * precision * standard) + smooth)


def _reference(job: GrowthJob) -> tuple[float, float]:
    """Return the mean and sd of log size before winter, with sizes over their mean."""
    pre = job.data.pair.pre
    return pre.times(1 / pre.mean).log_moments()


def class_edges(sample: Sample, job: GrowthJob) -> Floats:
    """Return edges for even classes in log size over the bulk, and a wide one for each tail."""
    low, high = job.options.span(sample, _REACH)
    if job.options.gear(sample):  # the population reaches well below what was caught
        low = job.options.span(sample, 2 * _REACH)[0]
    first, last = np.log([sample.quantile(0.002), sample.quantile(0.998)])
    count = int(np.ceil((last - first) / sample.log_moments()[1] / _CLASS_WIDTH))
    inner = snap(sample, np.exp(np.linspace(first, last, min(count, 40) + 1)))
    return np.concatenate(
        [[low], inner[(inner > low * 1.00001) & (inner < high * 0.99999)], [high]]
    )


def _histogram(name: str, sample: Sample, job: GrowthJob) -> StanData:
    """Return a sample's counts by class for Stan, with a rule to integrate over each class."""
    edges = class_edges(sample, job)
    log_edges = np.log(edges / job.data.pair.pre.mean)
    # A tail is a whole number of sds wide, and without rounding the unit would tip its ceiling.
    widths_in_sds = np.round(np.diff(log_edges) / sample.log_moments()[1], 9)
    orders = np.clip(np.ceil(2.5 * widths_in_sds), 2, 8).astype(int)
    if gear := job.options.gear(sample):  # more nodes where its curve rises
        rise = np.diff(np.clip(edges, gear.l50 - 2 * gear.span, gear.l50 + 2 * gear.span))
        steep = np.ceil(2.5 * np.diff(edges) / gear.span) * (rise > 0)
        orders = np.maximum(orders, np.minimum(steep, 16)).astype(int)
    rules = [
        gauss_legendre(log_edges[k : k + 1], log_edges[k + 1 : k + 2], order)
        for k, order in enumerate(orders)
    ]
    nodes, weights = (np.hstack(part)[0] for part in zip(*rules, strict=True))
    classes = np.arange(orders.size)
    weight = (
        0.0 if job.options.prior_only else min(sample.weight, job.options.effective_n / sample.n)
    )
    kept = job.options.retention(sample, np.exp(nodes) * job.data.pair.pre.mean)
    widths: StanData = {"node_width": weights} if name == "pre" else {}
    return widths | {
        f"{name}_classes": classes.size,
        f"{name}_points": nodes.size,
        f"{name}_count": weight * sample.histogram(edges),
        f"{name}_nodes": nodes,
        f"{name}_weights": (classes[:, None] == np.repeat(classes, orders)) * weights * kept,
    }


def _tag_data(job: GrowthJob) -> StanData:
    """Summarise the tagged animals' gains in log size for Stan, in bins of starting size."""
    tags = job.data.increments
    if tags is None or job.options.prior_only:
        return {"tag_bins": 0, "tag_n": [], "tag_start": [], "tag_gain": [], "tag_squares": 0.0}
    start, gain = np.log(tags.before / job.data.pair.pre.mean), np.log(tags.after / tags.before)
    inner = np.linspace(start.min(), start.max(), _TAG_BINS + 1)[1:-1]
    bins = np.unique(np.digitize(start, inner), return_inverse=True)[1]
    n = np.bincount(bins).astype(float)
    mean_gain = np.bincount(bins, gain) / n
    return {
        "tag_bins": n.size,
        "tag_n": n,
        "tag_start": np.bincount(bins, start) / n,
        "tag_gain": mean_gain,
        "tag_squares": ((gain - mean_gain[bins]) ** 2).sum(),
    }


def _deviations(job: GrowthJob) -> tuple[Floats, Floats]:
    """Return nodes and weights that integrate over the differences in growth among animals.

    There are more nodes where growth varies as much as size does, lest the mixture be lumpy.
    """
    tags = job.data.increments
    if tags is None or job.options.prior_only:
        return np.zeros(1), np.ones(1)
    ratio = np.log(tags.after / tags.before).std() / _reference(job)[1]
    nodes, weights = hermite_e.hermegauss(3 if ratio < 0.45 else 5 if ratio < 0.7 else 9)
    return nodes, weights / weights.sum()
