"""Say which engines work, and how to mend those that do not."""

from sizemort.commands.usage import Command
from sizemort.core.arrays import columns_from_rows
from sizemort.core.findings import Conclusion, Findings, TitledTable
from sizemort.core.progress import Progress
from sizemort.engines.choice import examine
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import EXIT_FAILED, Presentation


def doctor(raw: RawOptions, progress: Progress) -> Presentation:
    """Try each engine, and say which will be used and how to mend any that fails."""
    engines = examine(progress)
    working = [health.engine for health in engines if health.works]
    rows = columns_from_rows([vars(health) for health in engines])
    chosen = f"--engine auto will use {working[0]}." if working else "No engine works."
    findings = Findings(
        [Conclusion("engine", chosen)],
        tables={"engines": TitledTable("Engines", rows, shown=("engine", "works", "detail"))},
        texts={f"To get {e.engine} working, run": e.remedy for e in engines if e.remedy},
    )
    code = 0 if working else EXIT_FAILED
    return Presentation("doctor", "sizemort doctor", findings, exit_code=code)


COMMAND = Command(doctor, [""], {})
