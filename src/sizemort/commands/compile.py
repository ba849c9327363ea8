"""Build every Stan program ahead of time."""

from sizemort.commands.usage import Command, options_of
from sizemort.engines.choice import ready_engine
from sizemort.findings import Findings
from sizemort.given import Given
from sizemort.models.protocol import FitOptions
from sizemort.progress import Progress
from sizemort.render.presentation import Presentation
from sizemort.resources import program_names


def compile_programs(given: Given, progress: Progress) -> Presentation:
    programs = program_names()
    engine, cautions = ready_engine(given.rest(FitOptions).engine, programs[0], progress)
    for program in programs:
        engine.compile(program, progress)
    findings = Findings([f"Ready on {engine.version()}: {', '.join(programs)}."], cautions)
    about = {"engine": engine.name, "programs": programs}
    return Presentation("compile", "Stan programs", findings, about=about)


COMMAND = Command(compile_programs, "--engine cmdstan", options_of(FitOptions, only=["engine"]))
