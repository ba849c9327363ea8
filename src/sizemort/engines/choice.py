"""Which engine to use, and whether each one works."""

from dataclasses import dataclass

from sizemort.core.findings import Caution
from sizemort.core.progress import Progress
from sizemort.engines import cmdstan_builds
from sizemort.engines.protocol import Engine
from sizemort.errors import EngineError, mention

_REMEDIES = {
    "cmdstan": (
        "conda install -c conda-forge cmdstan  # and activate that environment again; or, with a "
        "C++ compiler: install_cmdstan --overwrite"
    ),
    "embedded": 'python -m pip install --force-reinstall "stanli>=0.24,<0.25"',
}
_MISMATCH_REMEDY = (
    'conda install -c conda-forge "cmdstan>=2.37"  # or: install_cmdstan --overwrite; or, to keep '
    'this CmdStan: python -m pip install "cmdstanpy<2"'
)


def engine_named(name: str) -> Engine:
    """Load the engine that is called cmdstan, or else the embedded one."""
    if name == "cmdstan":
        from sizemort.engines.cmdstan import CmdStanEngine

        return CmdStanEngine()
    try:
        from sizemort.engines.embedded import EmbeddedEngine
    except (ImportError, OSError) as error:
        raise EngineError(
            f"The embedded Stan does not load ({error}). It is not made for every computer; "
            "CmdStan can take its place. `sizemort doctor` says how to get either."
        ) from error
    return EmbeddedEngine()


def ready_engine(wanted: str, program: str, progress: Progress) -> tuple[Engine, list[Caution]]:
    """Return an engine with the program compiled, and a warning if `auto` passed CmdStan over."""
    if wanted == "embedded" or (wanted == "auto" and not cmdstan_builds.is_present()):
        return engine_named("embedded"), []
    engine = engine_named("cmdstan")
    try:
        engine.compile(program, progress)
    except EngineError as error:
        if wanted != "auto":
            raise EngineError(
                f"{error.unworded} Run `sizemort doctor`, or use {mention('engine', 'embedded')}."
            ) from error
        try:
            engine = engine_named("embedded")
        except EngineError as other:
            raise EngineError(f"{error.unworded} {other.unworded}") from error
        message = f"{error} The embedded engine was used instead; `sizemort doctor` has the remedy."
        return engine, [Caution("cmdstan_broken", message)]
    return engine, []


@dataclass(frozen=True)
class Health:
    """Whether an engine works, and how to mend it if not."""

    engine: str
    works: bool
    detail: str
    remedy: str | None = None


def examine(progress: Progress) -> list[Health]:
    """Try each engine on a real program, in the order that `auto` prefers them."""
    findings = []
    for name, remedy in _REMEDIES.items():
        try:
            if name == "cmdstan" and not cmdstan_builds.is_present():
                raise EngineError("CmdStan is not installed. It is optional.")
            engine = engine_named(name)
            engine.compile("ig", progress)
            place = f", in {cmdstan_builds.home()}" if name == "cmdstan" else ""
            findings.append(Health(name, True, engine.version() + place))
        except cmdstan_builds.MismatchError as error:
            findings.append(Health(name, False, str(error), _MISMATCH_REMEDY))
        except EngineError as error:
            findings.append(Health(name, False, str(error), remedy))
    return findings
