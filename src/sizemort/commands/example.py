"""Copy out a bundled example."""

from pathlib import Path

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.findings import Conclusion, Findings
from sizemort.core.progress import Progress
from sizemort.core.resources import CONFIGS
from sizemort.errors import InputError, suggestion
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import Presentation
from sizemort.store import disk
from sizemort.store.destination import LooseFiles

EXAMPLES = CONFIGS / "examples"
NAMES = sorted(path.parent.name for path in EXAMPLES.glob("*/README.txt"))


def files_of(name: str) -> dict[str, bytes]:
    """Return the contents of an example's files, by name."""
    if name not in NAMES:
        raise InputError(f"There is no example '{name}'. {suggestion(name, NAMES)}")
    return {path.name: path.read_bytes() for path in sorted((EXAMPLES / name).iterdir())}


def description(name: str) -> str:
    """Return the sentence that says what an example is."""
    return (EXAMPLES / name / "README.txt").read_text(encoding="utf-8").splitlines()[0]


def example(name: str, raw: RawOptions, progress: Progress) -> Presentation:
    """Write out an example, and say which commands to try on it."""
    destination, files = raw.rest(LooseFiles), files_of(name)
    target = destination.out or Path(f"{name}-example")
    disk.write_files(files, target, destination.force)
    description, *commands = filter(None, files["README.txt"].decode().splitlines())
    findings = Findings(
        [Conclusion("example", description)], texts={f"In {target}, try": "\n".join(commands)}
    )
    return Presentation(
        "example", f"Example '{name}'", findings, about={"files": list(files)}, saved=target
    )


COMMAND = Command(
    example,
    ["ig --out demo", "survey"],
    options_of(LooseFiles),
    [Argument("name", f"One of {', '.join(NAMES)}.", str)],
)
