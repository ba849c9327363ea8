"""Each command as one call: options in, files written, an Outcome out.

The command line and the public API are both thin covers over this. Imports are late, as they
cost more than a small fit does.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sizemort import fitting
from sizemort.basics import Caution, Progress, columns_from_rows
from sizemort.errors import InputError, OutputError, SizemortError
from sizemort.models.base import Extra, Findings, StanModel
from sizemort.render import files as rendering
from sizemort.results import disk, folder
from sizemort.results.outcome import EXIT_FAILED, Outcome, outcome_of
from sizemort.results.output import Output, split, with_config
from sizemort.results.result import Result

Values = Mapping[str, Any]
_MOST_OVERLAID = 45


def fit(
    model: str, values: Values, progress: Progress, always_save: bool
) -> tuple[Result, Path | None, list[Caution]]:
    output, rest = split(_for_model(model, values), Output)
    if output.out:
        disk.check_target(output.out, output.force)
    result = fitting.run(fitting.prepare(model, rest), progress)
    if not (always_save or output.out):
        return result, None, []
    progress("Writing results", 0, 0)
    return result, *save_fit(result, output)


def fit_and_save(model: str, values: Values, progress: Progress) -> Outcome:
    return outcome_of(*fit(model, values, progress, always_save=True))


def save_fit(result: Result, output: Output) -> tuple[Path, list[Caution]]:
    files, cautions = rendering.fit_files(result, output)
    return disk.write_folder(files, output.out, result.record.model, output.force), cautions


def answer(
    command: Callable[[Values], Outcome], values: Values, always_save: bool = True
) -> Outcome:
    """Run a command that is not a fit. An --out that ends in .csv gets the main table alone."""
    output, rest = split(with_config(values), Output)
    outcome = command(rest)
    if not (always_save or output.out):
        return outcome
    if output.out and output.out.suffix == ".csv":
        main = f"{next(iter(outcome.findings.tables))}.csv"
        disk.write_files(
            {output.out.name: outcome.files({})[main]}, output.out.parent, output.force
        )
        return replace(outcome, saved=output.out)
    figures = _figures(outcome, output)
    return replace(
        outcome,
        saved=disk.write_folder(outcome.files(figures), output.out, outcome.command, output.force),
    )


def check(values: Values) -> Outcome:
    from sizemort.inputs.check import check_lengths
    from sizemort.inputs.pairs import PairOptions
    from sizemort.render.checked import checked_outcome

    return checked_outcome(check_lengths(PairOptions.parse(with_config(values))))


def compare(runs: Sequence[Path]) -> Outcome:
    from sizemort.results import comparison

    return comparison.compare(
        dict(zip(comparison.run_names(runs), map(folder.load_intact, runs), strict=True))
    )


def predict(run: Result | Path, values: Values) -> Outcome:
    result = folder.load_intact(run) if isinstance(run, Path) else run
    job = result.job
    if not isinstance(job.model, StanModel):
        raise InputError("`predict` takes a fit of allometry or taxonomy.")
    values = {"interval": job.options.interval} | dict(values)
    findings = job.model.predict(job, result.draws, values)
    findings.cautions += result.inherited_cautions()
    return Outcome(
        "predict",
        "Prediction",
        findings,
        about={"options": values, "fit": result.record.fingerprint},
    )


def estimate(values: Values) -> Outcome:
    from sizemort.fisheries.estimate import EstimateOptions, estimate

    return estimate(EstimateOptions.parse(values))


def ypr(values: Values) -> Outcome:
    from sizemort.fisheries.ypr import YprOptions, yield_per_recruit

    return yield_per_recruit(YprOptions.parse(values))


def batch(model: str, values: Values, progress: Progress) -> Outcome:
    from sizemort.studies.batch import BatchOptions
    from sizemort.studies.plan import plan_groups

    options, rest = split(_for_model(model, values), BatchOptions)
    return _run_batch(plan_groups(model, rest), options, progress)


def study(file: Path, values: Values, progress: Progress) -> Outcome:
    from sizemort.studies.batch import BatchOptions
    from sizemort.studies.plan import plan_study, read_study

    (fits, defaults), given = read_study(file), with_config(values)
    options, shared = split(defaults | given, BatchOptions)
    flags = split(given, BatchOptions)[1]
    return _run_batch(
        plan_study(file, [shared | entry | flags for entry in fits]), options, progress
    )


def power(model: str, values: Values, progress: Progress) -> Outcome:
    from sizemort.resources import CONFIGS
    from sizemort.studies.batch import BatchOptions
    from sizemort.studies.power import power

    bundled = {path.stem: path for path in (CONFIGS / "studies").glob("*.yaml")}
    config = bundled.get(str(values.get("config")), values.get("config"))
    options, rest = split(_for_model(model, dict(values) | {"config": config}), BatchOptions)
    outcome = power(model, rest, options, progress)
    tables = {f"{name}.csv": table.columns for name, table in outcome.findings.tables.items()}
    assert outcome.saved
    folder.add_files(outcome.saved, folder.BATCH_MANIFEST, _figures(outcome, options), tables)
    return outcome


def report(run: Path, values: Values, progress: Progress) -> Outcome:
    from sizemort.studies.batch_folder import SavedBatch

    plot_format = Output.parse(with_config(values)).plot_format
    progress("Drawing", 0, 0)
    if (run / folder.BATCH_MANIFEST).exists():
        manifest, draw = folder.BATCH_MANIFEST, partial(_draw_batch, run)
        folder.require_intact(run, manifest)
        for group in SavedBatch.load(run).fitted().values():
            folder.require_intact(group)
    else:
        manifest, draw = disk.MANIFEST, partial(rendering.fit_rendering, folder.load_intact(run))
    try:
        drawn = draw(plot_format)
    except SizemortError:
        raise
    except Exception as error:
        raise OutputError(rendering.failure(error)) from error
    folder.add_files(run, manifest, drawn)
    return Outcome(
        "report", "Report", Findings([f"Wrote the figures and {run / 'report.html'}."]), saved=run
    )


def reproduce(run: Path, values: Values, progress: Progress) -> Outcome:
    from sizemort.studies.reproduce import ReproduceOptions, reproduce

    return reproduce(run, ReproduceOptions.parse(with_config(values)), progress)


def simulate(model: str, values: Values) -> Outcome:
    from sizemort.simulation.files import simulate

    output, rest = split(_for_model(model, values), Output)
    return simulate(model, rest, output.out, output.force)


def example(name: str, values: Values) -> Outcome:
    from sizemort.simulation.files import write_example

    output = Output.parse(values)
    return write_example(name, output.out, output.force)


def compile_programs(progress: Progress, engine: str = "auto") -> Outcome:
    from sizemort.engines.choice import compile_all

    used, programs, cautions = compile_all(engine, progress)
    findings = Findings([f"Ready on {used.version()}: {', '.join(programs)}."], cautions)
    return Outcome(
        "compile", "Stan programs", findings, about={"engine": used.name, "programs": programs}
    )


def doctor(progress: Progress) -> Outcome:
    from sizemort.engines.choice import examine

    engines = examine(progress)
    working = [health.engine for health in engines if health.works]
    table = Extra(
        "Engines",
        columns_from_rows([vars(health) for health in engines]),
        shown=("engine", "works", "detail"),
    )
    verdict = (
        f"--engine auto will use {working[0]}."
        if "embedded" in working
        else "No fit can run without the embedded engine."
    )
    remedies = {
        f"To get {health.engine} working, run": health.remedy for health in engines if health.remedy
    }
    findings = Findings([verdict], tables={"engines": table}, texts=remedies)
    return Outcome(
        "doctor", "sizemort doctor", findings, exit_code=0 if "embedded" in working else EXIT_FAILED
    )


def _figures(outcome: Outcome, output: Output) -> dict[str, bytes]:
    draw = partial(rendering.outcome_rendering, outcome, output.plot_format)
    figures, cautions = rendering.attempt(draw, output)
    outcome.findings.cautions += cautions
    return figures


def _for_model(model: str, values: Values) -> dict[str, Any]:
    """A config may name its model, which must then be the one asked for."""
    merged = with_config(values)
    if (named := merged.pop("model", model)) != model:
        raise InputError(
            f"{values.get('config')} is for the model '{named}', not '{model}'. Change one."
        )
    return merged


def _run_batch(plan: Any, options: Any, progress: Progress) -> Outcome:
    from sizemort.studies.batch import run_batch
    from sizemort.studies.batch_folder import SavedBatch

    target = run_batch(plan, options, progress)
    drawn, cautions = rendering.attempt(partial(_draw_batch, target, options.plot_format), options)
    if drawn:
        folder.add_files(target, folder.BATCH_MANIFEST, drawn)
    plan.reading.cautions += cautions
    return SavedBatch.load(target).outcome(options.allow_skipped, plan.reading)


def _draw_batch(target: Path, plot_format: str) -> dict[str, bytes]:
    from sizemort.results.comparison import side_by_side
    from sizemort.studies.batch_folder import SavedBatch

    saved = SavedBatch.load(target)
    outcome, converged = saved.outcome(), saved.fitted(("ok",))
    results = {
        name: folder.load_result(path) for name, path in list(converged.items())[:_MOST_OVERLAID]
    }
    if 0 < len(converged) <= _MOST_OVERLAID:
        overlay = side_by_side(results)
        outcome.findings.tables["densities"], outcome.findings.curves = (
            overlay.tables["densities"],
            overlay.curves,
        )
    kinds = {result.job.model.key: result for result in reversed(results.values())}
    return rendering.outcome_rendering(outcome, plot_format, list(kinds.values()))
