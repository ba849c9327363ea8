"""Run a Stan program on an engine, and refuse output that cannot be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from sizemort.engines.protocol import SHORT_WARMUP, Chains, Engine, Problem, Settings
from sizemort.errors import EngineError


@dataclass(frozen=True)
class Sampler:
    """An engine, with the seed and the cores that a fit gives it."""

    engine: Engine
    seed: int
    cores: int

    def run(self, problem: Problem, settings: Settings) -> Chains:
        """Sample a problem, and refuse draws in which Stan could not compute a quantity."""
        # To keep the metric through a long warm-up, its later part is run as draws and dropped.
        dropped = 0 if settings.learns_metric else max(settings.warmup - SHORT_WARMUP, 0)
        run = replace(settings, warmup=settings.warmup - dropped, draws=settings.draws + dropped)
        chains = self.engine.sample(problem.tidied(), run, self.seed, self.cores)
        variables, statistics = (
            {name: values[:, dropped:] for name, values in part.items()}
            for part in (chains.variables, chains.statistics)
        )
        chains = replace(chains, variables=variables, statistics=statistics)
        for name, values in chains.variables.items():
            # Both engines report success after an error in generated quantities.
            if np.isnan(values).any():
                raise EngineError(
                    f"Stan could not compute '{name}' in some draws. Check the data and the "
                    "priors for extreme values."
                )
        return chains
