"""What real age structures add to the paper's model: year classes, the young, growth and steps."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sizemort
from benchmarks import year_class_study as study
from sizemort import jobs
from sizemort.core.findings import Findings
from sizemort.engines.embedded import load_model
from sizemort.inference.holdout import conclude_holdout
from sizemort.simulation.clade import Clade
from sizemort.store.folder import load_result
from sizemort.studies.audit import DERIVED_DIGITS, Audit
from sizemort.studies.reproduction.findings import check_findings, derive_findings
from support import codes, said, sds_from, write

QUICK = {"chains": 2, "draws": 400}


def simulated(seed, log_sd, **changes):
    table, truth = study.age_structures(np.random.default_rng(seed), log_sd, **changes)
    return pd.DataFrame(table), truth


def prepared(data, **options):
    return jobs.prepare("taxonomy", {"data": data} | options)


def test_the_likelihood_is_scipys_negative_binomial():
    counts = np.array([30, 20, 20, 25, 40])
    data = {"dataset": ["d"] * 5, "age": ["1", "2", "3", "4-5", "6+"], "count": counts}
    data |= {"population_growth": [0.04] * 5}
    job = prepared(data, levels="none", free_level=False, max_age=30)
    problems = [job.model.problem(job.with_options(prior_only=off)) for off in (False, True)]
    excess, ages = [], np.arange(1, 31)
    for a, b, cv, young, total in ((0.05, 2.5, 0.4, 0.6, 150), (0.09, 1.7, 0.1, -0.3, 120)):
        c = problems[0].data["c_knee"] * np.logaddexp(0, problems[0].starts[0]["c_raw"])
        cells = np.exp(-((a * ages) ** b) - (a * ages) ** (1 / b) - (c + 0.04) * ages)
        cells *= np.exp(young * np.exp(-(ages - 1) / 2))
        classes = np.split(total * cells / cells.sum(), [1, 2, 3, 5])
        mean = np.array([part.sum() for part in classes])
        variance = mean + np.array([cv**2 * part @ part for part in classes])
        expected = stats.nbinom.logpmf(counts, mean**2 / (variance - mean), mean / variance)
        values = {"a": a, "b": b, "c": c, "year_class_cv": cv, "excess_young[d]": young}
        draws = {name: np.array([x]) for name, x in (values | {"expected_total[1]": total}).items()}
        assert job.model.pointwise(job, draws).log_lik[0] == pytest.approx(expected, abs=1e-4)

        # With no rough estimate, the excess is its standardised value times its prior's sd, 1.
        plain = {"young_noise": [1e12], "young_seen": [0.0]}
        point = {"a": [a], "b": [b], "year_class_cv": [cv], "young_sd": [1.0], "young_raw": [young]}
        densities = []
        for problem, log_total in zip(problems, ([np.log(total / 135)], []), strict=True):
            model = load_model("taxonomy", problem.tidied().data | plain)
            start = problem.starts[0] | point | {"log_total": log_total}
            densities.append(model.log_prob_grad(model.unconstrain(start))[0])
        excess.append(densities[0] - densities[1] - expected.sum())
    assert excess[0] == pytest.approx(excess[1], abs=1e-4)  # Stan drops constants


def test_uneven_year_classes_and_a_hunted_sample_are_recovered():
    fit = sizemort.fit_taxonomy(simulated(1, 0.3, excess=2.0)[0], **QUICK)
    assert sds_from(fit, "year_class_cv", np.sqrt(np.expm1(0.3**2))) < 3
    assert sds_from(fit, "excess_young[d0]", 2.0) < 3
    assert "too many young in d0" in said(fit)
    assert not codes(fit) & {"poor_fit", "excess_young"}


def test_the_papers_model_gives_no_verdict_on_uneven_year_classes():
    fit = sizemort.fit_taxonomy(simulated(1, 0.5, datasets=5)[0], paper=True, **QUICK)
    assert not {"level", "year_class_cv"} & set(fit.summary.index)
    assert "poor_fit" in codes(fit)
    assert "No verdict is given" in said(fit)
    assert "No verdict is given" in said(sizemort.predict(fit))


@pytest.mark.parametrize(("ages", "factor"), [((8, 14), 4), ((6, 6), 12)])
def test_a_planted_misfit_is_caught(ages, factor):
    table = simulated(2, 0.3)[0]
    table.loc[(table["dataset"] == "d3") & table["age"].between(*ages), "count"] *= factor
    fit = sizemort.fit_taxonomy(table, **QUICK, all_ages=True)
    checks = fit.tables["checks"]
    assert list(checks["dataset"][checks["poor_fit"]]) == fit.facts["doubtful_groups"] == ["d3"]


def test_known_growth_is_not_taken_for_mortality():
    table, truth = simulated(3, 0, datasets=2, animals=5000, growth=0.06)
    truth = truth[:, study.JUDGED][:, 3:6]

    def error_and_width(data):
        lower, upper = study.intervals(data, draws=400)[0][:, :, 3:6]
        return np.mean((lower + upper) / 2 - truth), np.mean(upper - lower)

    known = table.assign(population_growth=0.06)
    ignored, exact, unsure = map(
        error_and_width, (table, known, known.assign(population_growth_se=0.03))
    )
    assert ignored[0] == pytest.approx(-0.05, abs=0.015)
    assert abs(exact[0]) < 0.015
    assert unsure[1] > 2 * exact[1]


def test_growth_is_stored_with_the_data():
    data = {"dataset": ["d"] * 2, "age": [1, 2], "count": [9, 5], "population_growth": [None, -0.1]}
    job = prepared(data)
    assert list(job.model.restore(job.model.tidy(job.data)).growth) == [-0.1, -0.1]


@pytest.mark.parametrize("step", [2, 5])
@pytest.mark.parametrize("lists_zeros", [True, False])
def test_ages_in_steps_become_classes(step, lists_zeros):
    counts = np.zeros(5 * step, dtype=int)
    counts[::step] = [50, 40, 22, 9, 3]
    table = pd.DataFrame({"dataset": "d", "age": np.arange(counts.size), "count": counts})
    table = table if lists_zeros else table[counts > 0]
    job = prepared(table)
    assert list(job.data.count) == [50, 40, 22, 9, 3]
    assert list(job.data.age_to + 1) == list(job.data.age + step) == list(step * np.arange(1, 6))
    assert f"steps of {step}" in " ".join(job.reading.notes)
    assert "missing_ages" not in {caution.code for caution in job.reading.cautions}
    assert (prepared(table, exact_ages=True).data.age_to == table["age"]).all()


def test_small_samples_of_single_ages_are_not_taken_for_steps():
    table = simulated(4, 0.8, datasets=200, animals=30)[0]
    assert prepared(table, all_ages=True).data.age.size == len(table)


def test_survivorship_is_warned_of_or_read_as_such():
    ages = np.arange(1, 9)
    table = pd.DataFrame({"dataset": "d", "age": ages, "survival": 0.7**ages})
    assert "likely_survivorship" in {caution.code for caution in prepared(table).reading.cautions}
    for job in (
        prepared(table, survivorship=True),
        prepared(table.rename(columns={"survival": "lx"})),
    ):
        assert list(job.data.age) == list(range(8))
        assert job.data.survival == pytest.approx(0.7)
        assert "likely_survivorship" not in {caution.code for caution in job.reading.cautions}
    for seed in range(10):
        cautions = prepared(Clade(seed=seed).simulate().table).reading.cautions
        assert "likely_survivorship" not in {caution.code for caution in cautions}


def test_a_life_table_with_a_radix_and_its_precision():
    data = {"dataset": ["d"] * 5, "age": [0, 1, 2, 3, 5], "lx": [1000, 500, 500, 400, 0]}
    plain = prepared(data).data
    assert (list(plain.age), list(plain.age_to)) == ([0, 1], [0, 2])
    assert plain.survival == pytest.approx([0.5, 0.8**0.5])
    counted = prepared(data | {"n": [200] * 5}).data
    assert counted.logit_sd[[0, 2]] == pytest.approx([(200 * 0.25) ** -0.5, (100 * 0.16) ** -0.5])
    greenwood = np.sqrt(np.cumsum([0, 0.5 / 100, 0.2 / 80])) * [1, 0.5, 0.4]
    data = {"dataset": ["d"] * 3, "age": [0, 1, 2], "lx": [1, 0.5, 0.4], "se": greenwood}
    assert prepared(data).data.logit_sd == pytest.approx(counted.logit_sd[[0, 2]])


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("dataset,age,lx\nd,0,0.5\nd,1,0.6\n", "cannot rise"),
        ("dataset,age,lx\nd,1,0.5\nd,1,0.4\n", "also in row 2"),
        ("dataset,age,count,population_growth\nd,0,9,\nd,1,5,1.03\n", "ln(lambda)"),
        ("dataset,age,count,population_growth\nd,0,9,0.1\nd,1,5,0.2\n", "Give one rate"),
        ("dataset,age,count,population_growth_se\nd,0,9,\nd,1,5,0.01\n", "no rate beside it"),
    ],
)
def test_bad_rows_are_named(cli, text, named):
    message = cli.refuses("fit", "taxonomy", data=write("a.csv", text))
    assert "a.csv, row 3" in message
    assert named in message


def test_conclusions_start_at_the_first_age_with_data():
    fit = sizemort.fit_taxonomy(simulated(5, 0, datasets=2)[0], min_age=3, **QUICK)
    assert "1% of those aged 3 remain" in said(fit)
    assert "annual survival at age 3" in said(sizemort.predict(fit))
    life = fit.tables["life_table"].query("group == 'd0'").set_index("age")["survival"]
    last = fit.tables["longevity"].set_index("group").loc["d0", "age_1_percent_of_youngest"]
    assert np.interp(last, life.index, life) / life[3] == pytest.approx(0.01, rel=0.3)


@pytest.mark.slow
def test_holdout_misses_only_the_dataset_that_is_unlike_the_rest(cli):
    table = simulated(6, 0, datasets=5, animals=300)[0].query("age < 30")
    odd = {"dataset": "odd", "age": range(5), "count": [3000, 300, 30, 3, 1]}
    pd.concat([table, pd.DataFrame(odd)]).to_csv("ages.csv", index=False)
    options = {"data": "ages.csv", "chains": 2, "draws": 200}
    fit = sizemort.fit_taxonomy(**options, holdout="dataset", out="run", no_plots=True)
    rows = fit.tables["holdout"].set_index("left_out")
    assert list(rows.index[~rows["inside"]]) == ["odd"]
    assert rows.loc["odd", "observed"] == pytest.approx(373 / 3334)
    assert "holdout" in fit.figures()
    stored, audit = load_result(Path("run")), Audit(DERIVED_DIGITS)
    check_findings(stored, derive_findings(stored, stored, audit), audit)
    assert audit.differences == []
    assert "or one of --levels" in cli.refuses("fit", "taxonomy", **options, holdout="genus")


@pytest.mark.parametrize(("misses", "warned"), [(2, False), (4, True)])
def test_holdout_warns_of_more_misses_than_chance_allows(misses, warned):
    row = {"statistic": "mean age", "observed": 2, "predicted": 2, "lower": 1, "upper": 3}
    rows = [row | {"left_out": i, "inside": i >= misses, "converged": True} for i in range(10)]
    findings = Findings()
    conclude_holdout(prepared(simulated(1, 0)[0], holdout="dataset"), rows, findings)
    assert findings.facts["holdout_coverage"] == 1 - misses / 10
    assert bool(findings.cautions) == warned == (stats.binom.sf(misses - 1, 10, 0.1) < 0.025)


@pytest.mark.slow
def test_intervals_cover_with_uneven_year_classes():
    fits = [study.replicate((0.5, 8, seed)) for seed in range(200, 212)]
    default, paper = (np.mean([fit[model][0] for fit in fits]) for model in (0, 1))
    assert paper < 0.5 < 0.8 < default < 0.97


@pytest.mark.slow
def test_the_whales_fit_and_converge(real_data):
    data = real_data / "mortality/toothed_whale_ages.csv"
    fit = sizemort.fit_taxonomy(data, levels="family,species,dataset")
    assert fit.ok
    assert fit.tables["checks"]["poor_fit"].mean() <= 0.15
    assert "Mortality varies most by" not in said(fit)
