"""How often each warning fires on simulated data that meet the model's assumptions."""

from collections import Counter

import numpy as np

from benchmarks.pooling_study import simulate_winters
from benchmarks.surveys.fits import fit_all
from benchmarks.targets import share_of
from sizemort.simulation.winter import GrowthPopulation, IgPopulation

# `growth` is ig's standing caveat, and short chains are no fair test of convergence.
_NOT_CHECKS = {"growth", "unconverged"}


def pairs(population, count, **options):
    sizes = (60, 300, 1500)
    return [
        population.model_copy(update={"seed": seed, "n": sizes[seed % 3]}).simulate().tables()
        | options
        for seed in range(count)
    ]


def measure(data, cores, count=90):
    tagged = GrowthPopulation(tagged=60, growth_variation=0.025)
    pooled = {"by": "year", "pool": "exchangeable"}
    kinds = {
        "ig, no selection": ("ig", pairs(IgPopulation(alpha=0), count)),
        "ig, selection": ("ig", pairs(IgPopulation(), count)),
        "ig, wide sizes": ("ig", pairs(IgPopulation(phi=20, alpha=60), count)),
        "ig, hauls": ("ig", pairs(IgPopulation(hauls=10), count)),
        "ig, a cut in the tail": ("ig", pairs(IgPopulation(), count, max_length=55)),
        "ig, older animals": ("ig", pairs(IgPopulation(older=0.3), count, youngest_cohort=True)),
        "growth, tags": ("growth", pairs(tagged, count // 2)),
        "pooled": (
            "ig",
            [
                pooled | {"data": simulate_winters(np.arange(8), 200, 0, 0.5, seed)[0]}
                for seed in range(count // 2)
            ],
        ),
    }
    for label, (model, cases) in kinds.items():
        fits = fit_all(model, cases, cores)
        fired = Counter(code for codes in fits["codes"] for code in codes - _NOT_CHECKS)
        for code, times in fired.most_common() or [("any warning", 0)]:
            yield f"{label}, {len(fits)} fits: {code}", share_of(times, len(fits)), "<=", 0.1
