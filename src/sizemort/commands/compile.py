"""Build every Stan program ahead of time."""

from sizemort.commands.usage import Command, options_of
from sizemort.core.findings import Conclusion, Findings
from sizemort.core.progress import Progress
from sizemort.core.resources import program_names
from sizemort.engines.choice import ready_engine
from sizemort.models.options import FitOptions
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import Presentation


def compile_programs(raw: RawOptions, progress: Progress) -> Presentation:
    """Make every Stan program ready on an engine."""
    programs = program_names()
    engine, cautions = ready_engine(raw.rest(FitOptions).engine, programs[0], progress)
    for program in programs:
        engine.compile(program, progress)
    findings = Findings(
        [Conclusion("ready", f"Ready on {engine.version()}: {', '.join(programs)}.")], cautions
    )
    about = {"engine": engine.name, "programs": programs}
    return Presentation("compile", "Stan programs", findings, about=about)


COMMAND = Command(compile_programs, ["--engine cmdstan"], options_of(FitOptions, only=["engine"]))
