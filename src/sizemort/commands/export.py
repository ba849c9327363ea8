"""Write a fit in a form that other tools take."""

from typing import Literal

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.engines.choice import ready_engine
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError
from sizemort.findings import Findings
from sizemort.given import Given
from sizemort.inference.result import Result
from sizemort.models.protocol import StanModel
from sizemort.progress import Progress
from sizemort.render.presentation import Presentation
from sizemort.render.stan_bundle import stan_bundle
from sizemort.schema import option
from sizemort.store import disk, folder
from sizemort.store.destination import LooseFiles


class ExportOptions(LooseFiles):
    format: Literal["stan"] = option(..., "stan: the program, its data and initial values.")


def export(result: Result, given: Given, progress: Progress) -> Presentation:
    options, job = given.rest(ExportOptions), result.job
    if not isinstance(job.model, StanModel):
        raise InputError("This fit did not use Stan. Export one made with --method bayes.")
    wanted = "embedded" if result.record.engine == "embedded" else "auto"
    engine = ready_engine(wanted, job.model.program, progress)[0]
    files = stan_bundle(result, Sampler(engine, job.options.seed, 1))
    target = options.out or disk.next_free("export")
    disk.write_files(files, target, options.force)
    findings = Findings([f"Wrote {', '.join(files)}. README.md says how to run the program."])
    about = {"files": list(files)}
    return Presentation("export", "Export", findings, about=about, saved=target)


COMMAND = Command(
    lambda run, given, progress: export(folder.load_intact(run), given, progress),
    "sizemort-out/ig-001 --format stan --out for-review",
    options_of(ExportOptions),
    [Argument("folder", "The results of a fit.")],
)
