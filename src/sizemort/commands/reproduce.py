"""Check a saved fit or batch against a new one."""

from pathlib import Path

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.progress import Progress
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import Presentation
from sizemort.studies.reproduce import ReproduceOptions, reproduce


def run(saved: Path, raw: RawOptions, progress: Progress) -> Presentation:
    """Parse the options, and reproduce the results in a folder."""
    return reproduce(saved, raw.with_config().rest(ReproduceOptions), progress)


COMMAND = Command(
    run,
    ["sizemort-out/ig-001", "results --engine cmdstan"],
    options_of(ReproduceOptions),
    [Argument("folder", "The results of a fit or a batch.")],
    "Exits 1 if the results differ, or if the stored files were altered.",
)
