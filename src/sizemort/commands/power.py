"""Each fit has 2 chains by default.

Under ig, selection counts as detected at a Bayes factor over 3; under growth and tags, when its
interval excludes 0. `power growth --config munch-2003` reruns the design of that paper's Monte
Carlo study.
"""

from functools import partial

from sizemort.commands.saving import figures
from sizemort.commands.usage import Command, options_of
from sizemort.core.progress import Progress
from sizemort.core.resources import CONFIGS
from sizemort.models import package
from sizemort.models.options import FitOptions
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.simulation.registry import PLANNABLE
from sizemort.store import folder
from sizemort.studies import power as study
from sizemort.studies.batch import BatchOptions

SUBCOMMANDS = {name: population.summary for name, population in PLANNABLE.items()}
_OF_EVERY_FIT = FitOptions.model_fields.keys() - {"prior_only", "sensitivity", "all_subsets"}


def subcommand(model: str) -> Command:
    """Describe the command that plans a study for one model."""
    population = PLANNABLE[model]
    options = options_of(study.Design, population, without=("n", "n_post"))
    if "hauls" not in population.model_fields:
        del options["hauls"]
    options |= options_of(*package(model).OPTIONS, only={*_OF_EVERY_FIT, *population.fit_flags})
    options |= options_of(Configurable, BatchOptions, without=["allow_skipped"])
    examples = [f"{population.example} --sizes 50,100,200", "--replicates 200 --jobs 4"]
    return Command(partial(power, model), examples, options, details=__doc__)


def power(model: str, raw: RawOptions, progress: Progress) -> Presentation:
    """Run a power study, and add its tables and figures to its folder."""
    options = raw.with_config(CONFIGS / "studies").for_model(model).take(BatchOptions)
    found = study.power(model, raw, options, progress)
    tables = {f"{name}.csv": table.columns for name, table in found.findings.tables.items()}
    assert found.saved
    folder.add_files(
        found.saved, folder.BATCH_MANIFEST, figures(found, options), tables, found.said()
    )
    return found
