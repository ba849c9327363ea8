"""Simulated data as files that say what they are."""

from functools import partial

from sizemort.commands.usage import Command, options_of
from sizemort.core.arrays import Columns
from sizemort.core.findings import Conclusion, Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.options.raw import Configurable, RawOptions
from sizemort.render.presentation import Presentation
from sizemort.simulation.registry import SIMULATORS
from sizemort.store import disk
from sizemort.store.csv_files import to_csv
from sizemort.store.destination import Destination, LooseFiles
from sizemort.store.folder import to_json

SUBCOMMANDS = {name: simulator.summary for name, simulator in SIMULATORS.items()}


def subcommand(name: str) -> Command:
    """Describe the command that simulates data for one model."""
    options = options_of(SIMULATORS[name], Configurable, LooseFiles)
    examples = [f"{SIMULATORS[name].example} --out simulated", "--seed 2"]
    return Command(partial(simulate, name), examples, options)


def marked(table: Columns) -> bytes:
    """Write a table as CSV, with a column that says that it is simulated."""
    size = len(next(iter(table.values())))
    return to_csv(table | {"origin": ["simulated"] * size})


def simulate(name: str, raw: RawOptions, progress: Progress, always: bool = True) -> Presentation:
    """Simulate data from known parameters."""
    destination = raw.with_config().for_model(name).take(Destination)
    simulator = raw.rest(SIMULATORS[name]).tuned()
    drawn = simulator.simulate()
    files = {f"{stem}.csv": marked(table) for stem, table in drawn.tables().items()}
    about = {"options": simulator.model_dump(), "truth": drawn.truth}
    folder = destination.out or (disk.next_free(f"simulated-{name}") if always else None)
    if folder:
        disk.write_files(files | {"truth.json": to_json(about)}, folder, destination.force)
    truth = {key: value for key, value in drawn.truth.items() if "[" not in key}
    table = TitledTable(
        "True values", {"parameter": list(truth), "value": list(truth.values())}, in_json=False
    )
    data = {
        stem: TitledTable("Simulated", columns, printed=False, in_json=False)
        for stem, columns in drawn.tables().items()
    }
    said = (
        f"Wrote simulated data: {', '.join(files)}." if folder else f"Simulated {', '.join(data)}."
    )
    findings = Findings(
        [Conclusion("files", said)],
        facts={"truth": drawn.truth},
        tables={"true_values": table} | data,
    )
    return Presentation("simulate", "Simulated data", findings, about=about, saved=folder)
