"""Use `batch MODEL --data FILE --by site,year`, or `batch study.yaml`.

The same command again resumes. It exits 1 if a group failed or was skipped, and 3 if one did not
converge.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from sizemort.commands.report import draw_batch
from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.progress import Progress
from sizemort.data.lengths.options import OF_ONE_FILE
from sizemort.models import MODELS, package
from sizemort.models.options import FitOptions
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render import result_files as rendering
from sizemort.render.presentation import Presentation
from sizemort.store import folder
from sizemort.studies.batch import BatchOptions, run_batch
from sizemort.studies.batch_folder import SavedBatch
from sizemort.studies.plan import (
    BatchPlan,
    Grouping,
    GroupOverrides,
    plan_groups,
    plan_study,
    read_study,
)

SUBCOMMANDS = {model: f"Run `fit {model}` on each group of a table." for model in MODELS}
SUBCOMMANDS["study"] = "Run the fits listed in a file."
FOR_A_FILE = "study"  # `batch FILE.yaml` is short for `batch study FILE.yaml`


def subcommand(name: str) -> Command:
    """Describe the batch command for one model, or for a study file."""
    if name == "study":
        return Command(
            study,
            ["study.yaml --jobs 4", "study.yaml --out results --no-plots"],
            options_of(BatchOptions) | options_of(FitOptions, only=("engine", "seed")),
            [Argument("file", "A YAML file with `defaults` and `fits`.")],
        )
    # A variant that takes --by itself, as pooling does, is no fit of one group.
    plain = [schema for schema in package(name).OPTIONS if "by" not in schema.model_fields]
    return Command(
        partial(batch, name),
        [
            "--data all.csv --by site,year --out results",
            "--data all.csv --by year --where site=north",
        ],
        options_of(
            Grouping, *plain, GroupOverrides, Configurable, BatchOptions, without=("pre", "post")
        ),
        unused=(*plain[0].unused, *OF_ONE_FILE),
    )


def batch(model: str, raw: RawOptions, progress: Progress) -> Presentation:
    """Fit a model to each group of a table."""
    options = raw.with_config().for_model(model).take(BatchOptions)
    return _run(partial(plan_groups, model, raw), options, progress)


def study(file: Path, raw: RawOptions, progress: Progress) -> Presentation:
    """Run the fits of a study file. Flags win over a fit's options, and those over the defaults."""
    fits, defaults = read_study(file)
    shared = RawOptions(defaults | raw.with_config().values)
    options = shared.take(BatchOptions)
    flags = {key: value for key, value in raw.values.items() if key in shared.values}
    entries = [shared.values | own | flags for own in fits]
    return _run(partial(plan_study, file, entries), options, progress)


def _run(
    plan_as_of: Callable[[str], BatchPlan], options: BatchOptions, progress: Progress
) -> Presentation:
    plan, target = run_batch(plan_as_of, options, progress, "batch")
    drawn, cautions = rendering.attempt(partial(draw_batch, target), options.figures)
    if drawn:
        folder.add_files(target, folder.BATCH_MANIFEST, drawn)
    plan.reading.cautions += cautions
    return SavedBatch.load(target).presentation(options.allow_skipped, plan.reading)
