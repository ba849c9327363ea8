"""Write a fit in a form that other tools take."""

from pathlib import Path
from typing import Literal

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.findings import Findings
from sizemort.core.progress import Progress
from sizemort.core.schema import Heading, option
from sizemort.engines.choice import ready_engine
from sizemort.engines.sampler import Sampler
from sizemort.errors import InputError, mention
from sizemort.inference.result import Result
from sizemort.models.protocol import StanModel
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import Presentation
from sizemort.render.stan_bundle import stan_bundle
from sizemort.store import disk, draws_formats, folder
from sizemort.store.destination import LooseFiles

_ONE_FILE = {
    "posterior": ("draws.csv", "In R, use as_draws_df(read.csv(FILE, check.names = FALSE))."),
    "arviz": ("draws.nc", "Open it with arviz.from_netcdf, or xarray.open_datatree."),
}


class ExportOptions(LooseFiles):
    """The options of `export`."""

    format: Literal["stan", "posterior", "arviz"] = option(
        Heading.OUTPUT,
        ...,
        "The Stan program and its data; draws as CSV for R; or netCDF for ArviZ.",
        common=True,
    )
    out: Path | None = option(
        Heading.OUTPUT, None, "A folder for stan, or else a file (a new one).", "PATH", common=True
    )


def export(result: Result, raw: RawOptions, progress: Progress) -> Presentation:
    """Write a fit for Stan, R or ArviZ."""
    options, job = raw.rest(ExportOptions), result.job
    if not isinstance(job.model, StanModel):
        raise InputError(
            f"This fit did not use Stan. Export one made with {mention('method', 'bayes')}."
        )
    target, findings = options.out or disk.next_free("export"), Findings()
    if options.format == "stan":
        wanted = "embedded" if result.record.engine == "embedded" else "auto"
        engine = ready_engine(wanted, job.model.program, progress)[0]
        files = stan_bundle(result, Sampler(engine, job.options.seed, 1))
        folder_of_files, advice = target, "README.md says how to run the program."
    else:
        name, advice = _ONE_FILE[options.format]
        target = target if target.suffix and not target.is_dir() else target / name
        is_csv = options.format == "posterior"
        content = draws_formats.for_r(result) if is_csv else draws_formats.netcdf(result, findings)
        files, folder_of_files = {target.name: content}, target.parent
    disk.write_files(files, folder_of_files, options.force)
    findings.conclude("files", f"Wrote {', '.join(files)}. {advice}")
    return Presentation("export", "Export", findings, about={"files": list(files)}, saved=target)


COMMAND = Command(
    lambda run, raw, progress: export(folder.load_intact(run), raw, progress),
    [
        "sizemort-out/ig-001 --format stan --out for-review",
        "sizemort-out/ig-001 --format posterior",
    ],
    options_of(ExportOptions),
    [Argument("folder", "The results of a fit.")],
)
