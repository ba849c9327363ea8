"""What a fit says of a stock or population with no data of its own."""

from functools import partial

from sizemort.commands.saving import and_save
from sizemort.commands.usage import Argument, Command, options_of
from sizemort.errors import InputError
from sizemort.given import Configurable, Given
from sizemort.inference.result import Result
from sizemort.models import MODELS, model_for
from sizemort.models.protocol import StanModel
from sizemort.render.presentation import Presentation
from sizemort.schema import flag
from sizemort.store import folder
from sizemort.store.destination import Destination

_PREDICTIONS = {name: kind for name in MODELS if (kind := model_for(name, {}).Prediction)}


def predict(result: Result, given: Given) -> Presentation:
    job = result.job
    if not (job.model.Prediction and isinstance(job.model, StanModel)):
        raise InputError(
            f"`predict` takes a fit of {' or '.join(_PREDICTIONS)}. For {job.model.name}, the "
            "fitted curves are in curves.csv."
        )
    own = job.model.Prediction.model_fields
    for name, kind in _PREDICTIONS.items():
        if misplaced := [key for key in given.values if key in kind.model_fields.keys() - own]:
            raise InputError(
                f"{flag(misplaced[0])} is for a fit of {name}, and this is a fit of "
                f"{job.model.name}. Leave it out; this fit takes {', '.join(map(flag, own))}."
            )
    given.values.setdefault("interval", job.options.interval)
    findings = job.model.predict(job, result.draws, given.rest(job.model.Prediction))
    findings.cautions += result.inherited_cautions()
    about = {"options": given.values, "fit": result.record.fingerprint}
    return Presentation("predict", "Prediction", findings, about=about)


COMMAND = Command(
    lambda run, given, _: and_save(partial(predict, folder.load_intact(run)), given),
    "sizemort-out/allometry-001 --length 20,40",
    options_of(*_PREDICTIONS.values(), Configurable, Destination),
    [Argument("folder", "The results of a fit.")],
    "From allometry: M and annual survival at sizes or ages, with Stock Synthesis prior lines. "
    "From taxonomy: survival at age; each level with no --group gets a fresh effect.",
)
