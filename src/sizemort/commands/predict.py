"""What a fit says of a stock or population with no data of its own."""

from functools import partial
from pathlib import Path
from typing import Any

from sizemort import jobs
from sizemort.commands.saving import and_save
from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.schema import Heading, Schema, option
from sizemort.errors import InputError, flag, mention
from sizemort.inference import fitting
from sizemort.inference.result import Result
from sizemort.inference.verdicts import qualify
from sizemort.models import MODELS, model_for
from sizemort.models.protocol import StanModel
from sizemort.options.command_lines import IN_MEMORY, command_line
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.store import folder
from sizemort.store.destination import Destination

_PREDICTIONS = {name: kind for name in MODELS if (kind := model_for(name, {}).Prediction)}
FROM_PRIORS = next(name for name in MODELS if model_for(name, {}).predicts_from_priors)


class WithoutData(Schema):
    """The option by which M is predicted from priors alone."""

    priors: Any = option(
        Heading.DATA,
        None,
        "In place of a fit: fishes, invertebrates, birds, mammals, plants, or your own.",
        "NAME|FILE.yaml",
        common=True,
    )


WITHOUT_A_FIT = options_of(WithoutData, _PREDICTIONS[FROM_PRIORS], without=("at", "group"))


def predict(fit: Result | Path | None, raw: RawOptions) -> Presentation:
    """Predict M or survival for a new stock, from a fit or from priors."""
    priors = raw.take(WithoutData).priors
    if (fit is None) == (priors is None):
        raise InputError(
            f"Give either the folder of a fit, or {mention('priors')} to predict M with no data, "
            "as in `sizemort predict --priors fishes --wet-mass 1000`."
        )
    if fit is None:
        result = fitting.run(jobs.prepare(FROM_PRIORS, {"priors": priors, "prior_only": True}))
    else:
        result = folder.load_intact(fit) if isinstance(fit, Path) else fit
    job = result.job
    if not (job.model.Prediction and isinstance(job.model, StanModel)):
        raise InputError(
            f"`predict` takes a fit of {' or '.join(_PREDICTIONS)}. For {job.model.name}, the "
            "fitted curves are in curves.csv."
        )
    own = job.model.Prediction.model_fields
    for name, kind in _PREDICTIONS.items():
        if misplaced := [key for key in raw.values if key in kind.model_fields.keys() - own]:
            raise InputError(
                f"{mention(misplaced[0])} is for a fit of {name}, and this is a fit of "
                f"{job.model.name}. Leave it out; this fit takes {', '.join(map(flag, own))}."
            )
    raw.values.setdefault("interval", job.options.interval)
    wanted = raw.rest(job.model.Prediction)
    findings = job.model.predict(job, result.draws, wanted)
    findings.cautions += result.inherited_cautions()
    qualify(findings, findings.cautions, job.model.verdict_blockers)
    used = raw.values | ({"priors": job.options.priors} if fit is None else {})
    about = {"options": used, "fit": result.record.fingerprint, "fit_of": job.model.name}
    source = (
        [flag("priors"), str(job.options.priors)]
        if fit is None
        else [str(fit) if isinstance(fit, Path) else IN_MEMORY]
    )
    origin = "priors of that model alone" if job.options.prior_only else "posterior of that fit"
    return Presentation(
        "predict",
        "Prediction",
        findings,
        about=about,
        methods=f"{job.model.methods(job)} The prediction was drawn from the {origin}, sampled in "
        "Stan (Carpenter et al. 2017). Each level for which no group was named had a fresh effect.",
        command_line=command_line(["predict", *source], wanted),
    )


COMMAND = Command(
    lambda run, raw, _: and_save(partial(predict, run), raw),
    ["sizemort-out/allometry-001 --length 20,40", "--priors fishes --wet-mass 1000"],
    options_of(*_PREDICTIONS.values(), WithoutData, Configurable, Destination),
    [Argument("folder", "The results of a fit; leave it out with --priors.", Path | None)],
    "From allometry: M and annual survival at sizes or ages, with Stock Synthesis prior lines. "
    "From taxonomy: survival at age. In both, each level with no --group gets a fresh effect.",
)
