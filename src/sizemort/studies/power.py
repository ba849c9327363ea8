"""`sizemort power`: how many animals must be measured, from simulated studies run as a batch."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from sizemort.core import releases
from sizemort.core.arrays import columns_from_rows, rows_from_columns
from sizemort.core.findings import Findings, Reading, TitledTable
from sizemort.core.progress import Progress
from sizemort.core.schema import Heading, NumberCommas, Schema, option
from sizemort.errors import InputError, mention
from sizemort.models import model_for
from sizemort.models.options import FitOptions
from sizemort.models.protocol import AnyModel, StanModel
from sizemort.models.summaries import percent
from sizemort.options.raw import RawOptions
from sizemort.render.presentation import EXIT_FAILED, Presentation
from sizemort.simulation.protocol import Plannable, Size
from sizemort.simulation.registry import PLANNABLE
from sizemort.simulation.survey import HaulCount, Survey
from sizemort.store.folder import read_manifest
from sizemort.studies.batch import BatchOptions, run_batch
from sizemort.studies.batch_folder import SavedBatch
from sizemort.studies.plan import BatchPlan, Group, group_seed, make_group

_WANTED_POWER = 0.8
_WANTED_PRECISION = 0.2
_EFFECT, _NO_EFFECT, _AS_GUESSED = "selection", "none", "as guessed"


class Design(Schema):
    """The sample sizes and scenarios that are to be simulated."""

    sizes: Annotated[tuple[Size, ...], NumberCommas, Field(min_length=1)] = option(
        Heading.MODEL,
        (50, 150, 400),
        "Animals in each sample.",
        "N,N,...",
        common=True,
        title="Sample sizes",
    )
    replicates: Annotated[int, Field(ge=2, le=10_000)] = option(
        Heading.MODEL,
        50,
        "Simulated studies for each size, with selection and without.",
        common=True,
    )
    hauls: Annotated[tuple[HaulCount, ...], NumberCommas] = option(
        Heading.SURVEY,
        (),
        "Hauls that each sample is taken in; each number is tried with each size.",
        "N,N,...",
        common=True,
    )
    scenarios: dict[str, dict[str, Any]] = {"as guessed": {}}  # noqa: RUF012

    def cases(self) -> dict[str, dict[str, Any]]:
        """Return each scenario with each number of hauls, by name."""
        return {
            f"{scenario}, in {hauls} hauls": changes | {"hauls": hauls}
            for scenario, changes in self.scenarios.items()
            for hauls in self.hauls
        } or self.scenarios


@dataclass(frozen=True)
class PowerPlan(BatchPlan):
    """A batch of simulated studies, with the true values behind them."""

    truths: dict[str, Any] = field(default_factory=dict)  # by scenario


def power(name: str, raw: RawOptions, options: BatchOptions, progress: Progress) -> Presentation:
    """Simulate and fit the studies, and say how large a sample must be."""
    design = raw.take(Design)
    plan_as_of = partial(_plan, name, design, raw, progress)
    undrawn = options.model_copy(update={"no_plots": True})
    plan, folder = run_batch(plan_as_of, undrawn, progress, "power")
    batch = SavedBatch.load(folder)
    findings = tabulate(batch, plan.truths, design.sizes)
    if design.hauls:
        correlation = raw.take(Survey).haul_correlation
        findings.conclude("hauls_or_animals", _hauls_or_fish(design, correlation))
    status = batch.presentation(allow_skipped=True)
    findings.conclude(
        "replicates",
        f"Each figure rests on {design.replicates} simulated studies, so a rate is good to about "
        f"{percent(round(design.replicates**-0.5, 2))} either way. "
        f"{status.findings.sentences[-1].replace('groups', 'fits')}",
    )
    findings.cautions += [c for c in status.cautions if c.code == "failed"]
    code = EXIT_FAILED if status.exit_code == EXIT_FAILED else 0
    methods = (
        f"For each sample size, {design.replicates} studies were simulated under each hypothesis, "
        f"and each was fitted with the model '{name}'."
    )
    title = "How many animals to measure"
    return Presentation("power", title, findings, plan.reading, {}, code, folder, methods=methods)


def _hauls_or_fish(design: Design, correlation: float) -> str:
    """Say whether more hauls or more animals help more, by the variance of a sample's mean."""
    hauls = min(design.hauls)
    each = max(min(design.sizes) / hauls, 1)
    variance = correlation + (1 - correlation) / np.array([each, 2 * each])
    narrowing = 1 - np.sqrt(variance[1] / variance[0])
    better = "more hauls help more" if narrowing < 0.25 else "either helps about as much"
    return (
        f"From {hauls} hauls of {each:.0f} animals, twice the hauls would cut the sampling error "
        f"by 29%, and twice the animals in each by {narrowing:.0%}: {better}."
    )


def _plan(
    name: str, design: Design, raw: RawOptions, progress: Progress, release: str
) -> PowerPlan:
    groups: list[Group] = []
    truths: dict[str, Any] = defaultdict(list)
    for scenario, changes in design.cases().items():
        own = raw.overridden({key.replace("-", "_"): value for key, value in changes.items()})
        guessed = own.take(PLANNABLE[name]).tuned()
        values = guessed.fit_options() | own.values | {"seed": guessed.seed}
        model = model_for(name, values)
        chains = {"chains": 2} if isinstance(model, StanModel) else {}
        own.values = chains | releases.with_former_defaults(name, values, release)
        fit = own.rest(model.Options)
        null = guessed.without_effect()
        effects = {_EFFECT: guessed, _NO_EFFECT: null} if null else {_AS_GUESSED: guessed}
        total = len(design.cases()) * len(effects) * len(set(design.sizes)) * design.replicates
        for effect, population in effects.items():
            for size in dict.fromkeys(design.sizes):
                for replicate in range(1, design.replicates + 1):
                    progress("Simulating", len(groups), total)
                    labels = {
                        "scenario": scenario,
                        "effect": effect,
                        "n": str(size),
                        "replicate": str(replicate),
                    }
                    seeded = population.model_copy(
                        update={"n": size, "seed": group_seed(fit.seed, labels)}
                    )
                    drawn = seeded.simulate()
                    options = fit.model_copy(update=drawn.tables())
                    read = partial(_read_simulated, model, options, seeded)
                    groups.append(make_group(labels, model, options, read, Reading(), release))
                    if effect != _NO_EFFECT:
                        truths[scenario].append(drawn.truth)
    means = {
        s: {key: np.mean([t[key] for t in found]) for key in found[0]}
        for s, found in truths.items()
    }
    identity = {"power": name, "data": [repr(sorted(raw.values.items())), repr(design.cases())]}
    return PowerPlan(identity, groups, Reading(), release, truths=means)


def _read_simulated(
    model: AnyModel, options: FitOptions, population: Plannable, reading: Reading
) -> object:
    """Read simulated data. Their source is the design, so a changed simulator undoes no result."""
    data = model.read(options, reading)
    stated = json.dumps(population.model_dump(exclude_defaults=True), sort_keys=True)
    reading.sources = {"the simulation": hashlib.sha256(stated.encode()).hexdigest()}
    return data


def tabulate(batch: SavedBatch, truths: dict[str, Any], sizes: Sequence[int]) -> Findings:
    """Work out power, false alarms, bias and coverage at each size, from the fitted studies."""
    population = PLANNABLE[batch.manifest["identity"]["power"]]
    goal, counted = population.goal, population.counted
    is_test = _NO_EFFECT in batch.status["effect"]
    detected, estimates = defaultdict(list), defaultdict(list)
    for row in rows_from_columns(batch.status):
        if row["folder"]:
            facts = read_manifest(batch.folder / row["folder"])["facts"]
            detected[row["scenario"], row["n"], row["effect"]].append(
                facts.get("selection_detected", np.nan)
            )
    for row in rows_from_columns(batch.summary):
        if row["effect"] != _NO_EFFECT:
            estimates[row["scenario"], row["n"], row["parameter"]].append(
                [row[c] for c in ("mean", "lower", "upper")]
            )
    if not estimates:
        raise InputError(
            f"No simulated study could be fitted; see {batch.folder / 'status.csv'}. Try larger "
            f"{mention('sizes')}."
        )

    findings, rates, accuracy = Findings(), [], []
    for (scenario, size, parameter), found in estimates.items():
        if (truth := truths[scenario].get(parameter)) is None:
            continue
        mean, lower, upper = np.array(found).T
        common = {"scenario": scenario, "n": int(size)}
        accuracy.append(
            common
            | {
                "parameter": parameter,
                "truth": truth,
                "bias": mean.mean() - truth,
                "sd": mean.std(),
            }
            | {
                "cv": mean.std() / (abs(mean.mean()) or np.nan),
                "coverage": np.mean((lower <= truth) & (truth <= upper)),
            }
        )
        if parameter == goal and not is_test:
            widths = {
                "interval_width": np.mean(upper - lower),
                "coverage": accuracy[-1]["coverage"],
            }
            rates.append(common | {goal: truth} | widths)
        elif parameter == goal:
            hits, alarms = (
                np.mean(detected[scenario, size, e] or np.nan) for e in (_EFFECT, _NO_EFFECT)
            )
            rates.append(
                common
                | {
                    "intensity": truth,
                    "power": hits,
                    "false_alarms": alarms,
                    "interval_width": np.mean(upper - lower),
                }
            )
    findings.tables["power"] = TitledTable(f"By {counted}", columns_from_rows(rates))
    findings.tables["accuracy"] = TitledTable(
        "Bias and spread", columns_from_rows(accuracy), printed=False
    )
    for scenario, truth in truths.items():
        own, value = [row for row in rates if row["scenario"] == scenario], truth[goal]
        if is_test:
            enough = [row["n"] for row in own if row["power"] >= _WANTED_POWER]
            aim = f"detect selection {percent(_WANTED_POWER)} of the time"
        else:
            enough = [r["n"] for r in own if r["interval_width"] <= 2 * _WANTED_PRECISION * value]
            aim = f"give {goal} to within {percent(_WANTED_PRECISION)}"
        answer = (
            f"{min(enough):,} {counted} are enough"
            if enough
            else f"even {max(sizes):,} {counted} are too few"
        )
        guess = f"{goal.removeprefix('selection_')} {value:.2f}"
        findings.conclude("sample_size", f"{scenario.capitalize()} ({guess}), {answer} to {aim}.")
    return findings
