"""A fit as files that Stan runs with none of sizemort."""

import textwrap
from dataclasses import replace

import numpy as np

from sizemort.core.resources import program_source
from sizemort.engines.peaks import metric_kind
from sizemort.engines.protocol import without_empty
from sizemort.engines.sampler import Sampler
from sizemort.inference.result import Result
from sizemort.models.protocol import StanModel
from sizemort.store.folder import to_json
from sizemort.version import __version__

_NOTE = """\
# {title}

{methods}

`model.stan` is the program that sizemort {version} runs for this fit, and `data.json` holds its
data and priors. `inits.json` holds initial values, drawn from the posterior. `metric.json` holds
the inverse metric with which sizemort sets out; it saves time, and does not change the answer.

## Units

{units}

## From R

```r
model <- cmdstanr::cmdstan_model("model.stan")
fit <- model$sample(
  data = "data.json", init = rep("inits.json", 4), chains = 4,
  metric = "{metric}", metric_file = "metric.json",
  iter_warmup = {warmup}, adapt_delta = {adapt_delta}{keep_in_r}
)
fit$summary()
```

## From Python

```python
from cmdstanpy import CmdStanModel

fit = CmdStanModel(stan_file="model.stan").sample(
    data="data.json", inits="inits.json", metric="{metric}", inv_metric="metric.json",
    iter_warmup={warmup}, adapt_delta={adapt_delta},{keep_in_python}
)
print(fit.summary())
```

{metric_use}
All chains start from one point here, so give each its own if R-hat is to be a strict test.
"""
_KEEPING_THE_METRIC = {
    "keep_in_r": ",\n  init_buffer = 0, window = 0, term_buffer = 0",
    "keep_in_python": "\n    adapt_init_phase=0, adapt_metric_window=0, adapt_step_size=0,",
    "metric_use": "The three zeros ask Stan to keep the metric, and to tune only the step size.",
}
_LEARNING_THE_METRIC = dict.fromkeys(_KEEPING_THE_METRIC, "") | {
    "metric_use": "Stan sets out with that metric, and learns its own during warm-up."
}


def stan_bundle(result: Result, sampler: Sampler) -> dict[str, bytes]:
    """Return a fit's Stan program, data, initial values and metric, and a README, as files."""
    job, model = result.job, result.job.model
    assert isinstance(model, StanModel)
    problem, settings = model.problem(job).tidied(), model.settings_for(job)
    # The saved draws are in the user's units, and lack the sampler's own coordinates.
    short = sampler.run(problem, replace(settings, chains=1, draws=20))
    assert short.inverse_metric is not None
    inits = {name: short.variables[name][0, -1] for name in without_empty(problem.starts[0])}
    # stanli wants even the absent parameters, but CmdStan takes [] only for those of one dimension.
    inits |= {name: start for name, start in problem.starts[0].items() if np.shape(start) == (0,)}
    note = _NOTE.format(
        title=model.title_for(job),
        methods=_verbatim(model.methods(job)),
        version=__version__,
        units=_verbatim(model.stan_units(job)),
        metric=metric_kind(short.inverse_metric),
        warmup=settings.warmup,
        adapt_delta=settings.adapt_delta,
        **(_LEARNING_THE_METRIC if settings.learns_metric else _KEEPING_THE_METRIC),
    )
    return {
        "model.stan": program_source(problem.program).encode(),
        "data.json": to_json(problem.data),
        "inits.json": to_json(inits),
        "metric.json": to_json({"inv_metric": short.inverse_metric}),
        "README.md": note.encode(),
    }


def _verbatim(text: str) -> str:
    """Wrap a text as an indented block, in which Markdown takes no label for markup."""
    return textwrap.indent(textwrap.fill(" ".join(text.split()), 96), "    ")
