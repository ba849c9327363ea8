"""The youngest cohort in samples of mixed ages, and how far the split can be trusted.

Each animal counts by its probability of being young. Doubt about the split then lowers the
sample's weight, until its mean is as uncertain as the mixture leaves it.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from sizemort.core.arrays import Floats
from sizemort.core.findings import Reading
from sizemort.data.lengths.aged_animals import Aged
from sizemort.data.lengths.mixtures import LogLengthClasses, Split, splits
from sizemort.data.lengths.sample import Sample
from sizemort.errors import TooFewDataError, mention

_RESAMPLES = 200
_CLEAR_BIC = 6
_FEWEST_CLASSES = 5
# One cohort's change over a winter: in mean log length, and in the log of its spread.
_SHIFT, _SHIFT_SD, _SPREAD_CHANGE_SD = 0.08, 0.2, 0.25
_LEAST_WEIGHT = 0.3
_NOTABLE_DOUBT = 0.2  # of the young's mean, in their sds; less is left to the weights
_WIDEST_COHORT = 0.33  # sd of log length


def older_animals_start_at(sample: Sample) -> float | None:
    """Return the length from which older animals outnumber the young, if clearly some do."""
    low, middle, high = np.log([sample.quantile(share) for share in (0.1, 0.5, 0.9)])
    reach = np.log(sample.lengths[-1]) - middle
    if (
        sample.lengths[-1] > sample.slip_limits()[1]
        and sample.between(sample.lengths[-1] / 2, np.inf).n < 2
    ):
        return None  # one animal so large is a slip, which has its own warning
    # Fitting mixtures would double the time of a batch, so plainly single cohorts are spared it.
    if high - low < 0.42 and reach < max(3 * (middle - low), 0.26):
        return None
    found = splits(LogLengthClasses.of(sample))
    best, single = found[0], next(split for split in found if not split.has_older)
    if single.bic - best.bic < _CLEAR_BIC:
        return None
    grid = np.linspace(best.centre, best.mixture.centres[0, 1:].max(), 200)
    return float(np.exp(grid[np.argmax(best.mixture.young(grid)[0] < 0.5)]))


def youngest(
    samples: Sequence[Sample], aged: Sequence[Aged | None], reading: Reading
) -> list[Sample]:
    """Return the youngest cohort of both samples, each weighted for doubt about its split."""
    classes = [LogLengthClasses.of(sample) for sample in samples]
    pairs = list(product(*map(splits, classes)))
    scores = np.array([_score(*pair) for pair in pairs])
    for index, (sample, ages) in enumerate(zip(samples, aged, strict=True)):
        scores += [ages.misfit(_chances(sample, pair[index])) if ages else 0 for pair in pairs]
    kept, doubts, undivided = [], [], []
    for index, (sample, ages) in enumerate(zip(samples, aged, strict=True)):
        if ages and ages.make_a_key:
            young, effect, doubt = _by_key(sample, ages)
        else:
            own = [pair[index] for pair in pairs]
            young, effect, doubt = _by_mixture(sample, classes[index], own, scores, ages)
            if not own[int(scores.argmin())].has_older and not (ages and ages.young.sum() >= 20):
                undivided.append(repr(sample.name))
        if not doubt and effect > 1 / _LEAST_WEIGHT and (effect - 1) / young.n > _NOTABLE_DOUBT**2:
            doubt = f"the cohorts overlap widely in '{sample.name}'"
        if doubt:
            doubts.append(doubt)
        kept.append(replace(young, weight=float(1 / max(effect, 1)), all_ages=sample))
        if repr(sample.name) not in undivided:
            reading.note(
                f"The youngest cohort is about {young.n:,.0f} of the {sample.n:,.0f} animals in "
                f"'{sample.name}'."
            )
    if undivided:
        reading.warn(
            "no_older_cohort",
            f"No older cohort stands out in {' or '.join(undivided)}, so all its animals were "
            "fitted. Lengths cannot show ages that overlap in size, and these may be several. If "
            "any were aged, add a column 'age'.",
        )
    (centre, spread), (later_centre, later_spread) = (young.log_moments() for young in kept)
    if not -0.2 < later_centre - centre < 0.55 or abs(np.log(later_spread / spread)) > np.log(1.8):
        doubts.append(
            f"the youngest before winter ({kept[0].mean:.3g}, sd {kept[0].sd:.2g}) and after it "
            f"({kept[1].mean:.3g}, sd {kept[1].sd:.2g}) may not be the same cohort"
        )
    if doubts:
        reading.warn(
            "ambiguous_cohorts",
            f"The split by age is ambiguous: {'; '.join(doubts)}. Look at the figure of the "
            "cohorts. If some animals were aged, add a column 'age'; if you know where the young "
            "end, use --max-length.",
        )
    return kept


def _score(before: Split, after: Split) -> float:
    """Score two splits like a BIC, but favour those that could be the same cohort in both."""
    shift = (after.centre - before.centre - _SHIFT) / _SHIFT_SD
    widening = np.log(after.spread / before.spread) / _SPREAD_CHANGE_SD
    return float(before.bic + after.bic + shift**2 + widening**2)


def _by_key(sample: Sample, ages: Aged) -> tuple[Sample, float, str]:
    """Split a sample by the key of its aged animals.

    Return the young, by how many times doubt raises the variance of their mean, and what is amiss.
    """
    counts = ages.young_counts(sample, ages.key(sample))
    young, means = _young_part(sample, counts[0]), counts @ sample.lengths / counts.sum(axis=1)
    return young, 1 + float(means.var()) / (young.sd**2 / young.n), ""


def _by_mixture(
    sample: Sample, classes: LogLengthClasses, found: list[Split], scores: Floats, ages: Aged | None
) -> tuple[Sample, float, str]:
    """Split a sample by its best mixture, and return what `_by_key` does.

    `found` has this sample's split in each pair that was scored.
    """
    best, shares = found[int(scores.argmin())], np.exp((scores.min() - scores) / 2)
    chances = _chances(sample, best)
    young = _young_part(
        sample, ages.young_counts(sample, chances) if ages else sample.counts * chances
    )
    means = np.array([_mean(classes, classes.counts, s.mixture.young(classes.logs)) for s in found])
    between = np.average((means[:, 0] - means[scores.argmin(), 0]) ** 2, weights=shares)
    doubts = {
        f"the ages in '{sample.name}' do not agree with it": ages and ages.contradict(chances),
        f"'{sample.name}' can be split in more than one way": between
        > (_NOTABLE_DOUBT * young.sd) ** 2,
        f"the youngest in '{sample.name}' vary enough to be two ages": best.spread > _WIDEST_COHORT,
    }
    effect = _doubt_within(classes, best) + between / (young.sd**2 / young.n)
    return young, effect, next((doubt for doubt, holds in doubts.items() if holds), "")


def _chances(sample: Sample, split: Split) -> Floats:
    return np.asarray(split.mixture.young(np.log(sample.lengths))[0])


def _young_part(sample: Sample, counts: Floats) -> Sample:
    kept = counts > 0.01 * sample.counts
    if kept.sum() < _FEWEST_CLASSES:
        raise TooFewDataError(
            f"The youngest cohort in '{sample.name}' spans only {kept.sum()} size classes, too "
            f"few to tell it from the older ones. Use finer classes, or {mention('max_length')}."
        )
    return Sample(sample.name, sample.lengths[kept], counts[kept], sample.widths[kept])


def _mean(classes: LogLengthClasses, counts: Floats, young: Floats) -> Floats:
    return np.asarray((counts * young) @ np.exp(classes.logs) / (counts * young).sum(axis=1))


def _doubt_within(classes: LogLengthClasses, split: Split) -> float:
    """Return the variance of the young's mean on refitting, over that with known ages."""
    if not split.has_older:
        return 1.0
    rng = np.random.default_rng(0)
    counts = rng.poisson(classes.counts, (_RESAMPLES, classes.counts.size)).astype(float) + 1e-6
    young = split.mixture.young(classes.logs)
    again = split.mixture.take([0] * _RESAMPLES).improved(classes, counts, 40)
    refitted, held = (
        _mean(classes, counts, chances) for chances in (again.young(classes.logs), young)
    )
    squares = classes.counts * (np.exp(classes.logs) - _mean(classes, classes.counts, young)) ** 2
    # The ratio to the same resamples with the split held fixed is far less noisy than a variance.
    return float(refitted.var() / held.var() * (squares @ young[0] ** 2) / (squares @ young[0]))
