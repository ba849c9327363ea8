"""Hauls, gear, catchability, tags and mixed ages, against independent truths."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sizemort
from benchmarks.surveys import cohorts, detection, false_warnings, hauls, tags
from benchmarks.targets import Sampled
from sizemort import jobs
from sizemort.simulation.winter import GrowthPopulation, IgPopulation
from support import codes, holds, said, sds_from, write

QUICK = {"chains": 2, "draws": 700}


def read(model="ig", **options):
    job = jobs.prepare(model, options)
    return job.data, {c.code for c in job.reading.cautions}, " ".join(job.reading.notes)


def in_hauls(rng, count, each, correlation, header="haul"):
    haul = np.repeat(np.arange(count), each)
    scores = rng.normal(0, correlation**0.5, count)[haul]
    scores += rng.normal(0, (1 - correlation) ** 0.5, haul.size)
    return {header: haul, "length": (60 + 6 * scores).round(1)}


def hauled_pair(count=12, each=30, correlation=0.3, header="haul", seed=0):
    rng = np.random.default_rng(seed)
    return {name: in_hauls(rng, count, each, correlation, header) for name in ("pre", "post")}


def test_with_many_hauls_the_weight_is_one_over_the_design_effect():
    pair = read(**hauled_pair(count=600, each=11, correlation=0.2))[0]
    assert 1 / pair.pre.weight == pytest.approx(1 + 10 * 0.2, rel=0.07)


@pytest.mark.parametrize("count", [3, 10])
def test_intervals_hold_their_level_with_few_hauls(count):
    misses = []
    for seed in range(150):
        pair = read(**hauled_pair(count, 20, 0.25, seed=seed))[0]
        error = np.sqrt(sum(sample.sd**2 / sample.effective_n for sample in pair.samples))
        misses.append(abs(pair.shift) > 1.645 * error)
    assert 0.04 < np.mean(misses) < 0.16


def test_hauls_widen_intervals_and_temper_evidence_and_are_saved(cli):
    pair = hauled_pair(header="Tow No.")
    pair["post"]["length"] += 2
    fit, naive = (
        sizemort.fit_ig(**pair, mortality="two-sided", **more)
        for more in ({"out": "run"}, {"haul_column": "none", "out": "naive", "no_plots": True})
    )
    ratio = (fit.summary["sd"] / naive.summary["sd"])["selection_intensity"]
    assert ratio == pytest.approx((360 / fit.facts["effective_n"]["pre"]) ** 0.5, rel=0.2)
    assert fit.facts["log10_bayes_factor"] < naive.facts["log10_bayes_factor"] - 1
    assert ("in 12 hauls" in said(fit), "caught independently" in said(naive)) == (True, True)
    assert "caught independently" not in said(fit)
    assert (fit.folder / "hauls.png").exists()
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1
    assert "not ranked" in said(sizemort.compare("run", "naive"))


def test_one_haul_a_sample_gives_no_verdict():
    pair = hauled_pair(count=1, each=200)
    pair["post"]["length"] += 10
    fit = sizemort.fit_ig(**pair)
    assert ("too_few_hauls" in codes(fit), fit.facts["verdict_withheld"]) == (True, True)
    assert fit.conclusions[0].startswith("No verdict")
    assert "very strong" not in said(fit)


def test_a_column_that_might_name_hauls_is_named():
    assert "possible_hauls" in read(**hauled_pair(header="station"))[1]
    _, warned, notes = read(**hauled_pair(header="station", correlation=0))
    assert (warned, "--haul-column station" in notes) == (set(), True)
    assert read(**hauled_pair(header="tow_minutes"))[0].pre.hauls is None
    with pytest.raises(sizemort.InputError, match="no column 'drag'"):
        read(**hauled_pair(), haul_column="drag")


def test_pooled_winters_allow_for_hauls_and_older_animals(cli):
    parts = [
        pd.DataFrame(table).assign(year=year, sample=name)
        for year in range(4)
        for name, table in IgPopulation(hauls=8, older=0.3, seed=year).simulate().tables().items()
    ]
    options = {"by": "year", "pool": "exchangeable", "youngest_cohort": True}
    fit = sizemort.fit_ig(data=pd.concat(parts), **options, out="run", no_plots=True)
    assert fit.facts["effective_n"]["pre"] < 400
    assert sds_from(fit, "mean_intensity", 0.49) < 2.5
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1


@pytest.mark.parametrize("rounding", [0, 3])
def test_gear_matches_quadrature(rounding):
    gear = {"gear_post": (45, 47)}
    winter = IgPopulation(n=150, rounding=rounding, **gear).simulate()
    known = {"mu": {"mean": 46, "sd": 1e-3}, "phi": {"mean": 114, "sd": 1e-2}}
    priors = known | {"alpha": {"mean": 300, "shape": 2}}
    fit = sizemort.fit_ig(winter.pre, winter.post, priors=priors, warmup=140, **gear)
    alphas, sizes = np.arange(2.0, 1200, 4)[:, None], np.arange(20.005, 90, 0.01)
    caught = stats.invgauss.pdf(sizes, 1 / 114, scale=46 * 114) * np.exp(-alphas / sizes)
    caught *= stats.logistic.cdf(sizes, 45, 2 / np.log(19))
    inside = np.abs(sizes - winter.post[:, None]) < max(rounding / 2, 0.005)
    log = np.log(caught @ inside.T / caught.sum(axis=1, keepdims=True)).sum(axis=1)
    weights = special.softmax(log + stats.gamma.logpdf(alphas[:, 0], 2, scale=150))
    assert sds_from(fit, "alpha", weights @ alphas[:, 0]) < 0.1


@pytest.mark.parametrize("model", ["ig", "growth"])
def test_a_change_of_gear_is_not_taken_for_selection(model):
    gear = {"gear_pre": (45, 55), "gear_post": (58, 66)}
    winter = GrowthPopulation(n=2000, growth=0, mortality="none", **gear).simulate()
    own = {"mortality": "two-sided"} if model == "ig" else {"no_growth": True, "sampling_bias": 0}
    fit, naive = (
        getattr(sizemort, f"fit_{model}")(**winter.tables(), **own, **QUICK, **more)
        for more in (gear, {})
    )
    assert abs(fit.summary.loc["selection_intensity", "mean"]) < 0.25
    assert naive.summary.loc["selection_intensity", "lower"] > 0.4


@pytest.mark.parametrize(
    ("flags", "named"),
    [({"gear_pre": "50,45"}, "L95 must be the greater"), ({"gear_post": "450,500"}, "unit")],
)
def test_bad_gear(cli, example_pair, flags, named):
    assert named in cli.refuses("fit", "ig", **example_pair, **flags)


def test_a_change_in_catchability_is_allowed_for():
    winter = GrowthPopulation(n=3000, mortality="none", catchability=0.15).simulate()
    fit, paper = (
        sizemort.fit_growth(**winter.tables(), growth=(5, 0.1), **QUICK, **more)
        for more in ({}, {"sampling_bias": 0})
    )
    assert (holds(fit, "selection_intensity", 0), holds(paper, "selection_intensity", 0)) == (1, 0)
    explains = sizemort.fit_ig(
        **IgPopulation(n=3000, alpha=0, catchability=0.3).simulate().tables()
    )
    assert np.log(explains.facts["catchability_that_explains_shift"]) == pytest.approx(
        0.3, abs=0.08
    )


@pytest.fixture
def pair():
    return GrowthPopulation(mortality="none").simulate().tables()


def tag_table(days):
    before = np.random.default_rng(0).normal(60, 8, len(days)).round()
    return {"before": before, "after": before + np.array(days) / 30}


@pytest.mark.parametrize("form", ["days_at_liberty", "years at large", "dates"])
def test_increments_are_scaled_or_set_aside(pair, form):
    days = np.repeat([120, 180, 880], 6)
    times = {form: days / (365.25 if "years" in form else 1)}
    if form == "dates":
        start = pd.Timestamp("2020-10-25")
        ends = (start + pd.to_timedelta(days, "D")).strftime("%d/%m/%Y")
        times = {"recapture date": list(ends), "release date": ["25 Oct 2020"] * days.size}
    data, warned, _ = read("growth", **pair, increments=tag_table(days) | times, days=150)
    assert data.increments.after - data.increments.before == pytest.approx([5] * 12)
    assert warned == {"tags_set_aside"}
    with pytest.raises(sizemort.InputError, match="Give --days"):
        read("growth", **pair, increments=tag_table(days) | times)


def test_the_tag_file_can_be_filtered_alone(pair):
    table = tag_table([150] * 20) | {"pond": ["a"] * 7 + ["b"] * 13}
    assert (
        read("growth", **pair, increments=table, tag_where="pond=a")[0].increments.before.size == 7
    )


@pytest.mark.parametrize(("slope", "conflicts"), [(0, False), (2.5, True)])
@pytest.mark.slow
def test_fates_are_reported_beside_the_model(cli, pair, slope, conflicts):
    rng = np.random.default_rng(1)
    before = rng.normal(60, 8, 400)
    seen = rng.random(400) < special.expit(slope * (before - 60) / 8)
    after = np.where(
        seen & (rng.random(400) < 0.3), before * rng.normal(65 / 60, 0.02, 400), np.nan
    )
    table = {"before": before, "after": after, "seen_later": np.where(seen, "yes", "")}
    fit = sizemort.fit_growth(**pair, increments=table, all_tags=True, out="run", no_plots=True)
    direct = (before[seen].mean() - before.mean()) / before.std()
    assert fit.facts["tag_intensity"]["estimate"] == pytest.approx(direct)
    assert ("tags_conflict" in codes(fit), fit.facts["verdict_withheld"]) == (conflicts, conflicts)
    assert cli.json("reproduce", "run")["facts"]["held_to_identity"] == 1


def test_the_youngest_cohort_is_fitted_drawn_and_suggested():
    winter = IgPopulation(n=1000, older=0.4).simulate()
    fit = sizemort.fit_ig(**winter.tables(), youngest_cohort=True, out="run")
    assert sds_from(fit, "selection_intensity", winter.truth["selection_intensity"]) < 2.5
    assert (codes(fit), (fit.folder / "cohorts.png").exists()) == ({"growth"}, True)
    assert "second_mode" in read(**IgPopulation(older=0.02).simulate().tables())[1]


@pytest.mark.parametrize("largest", range(80, 100, 4))
def test_one_large_animal_beside_a_narrow_cohort_is_read(largest):
    young = stats.lognorm.ppf((np.arange(300) + 0.5) / 300, 0.058, scale=64).round(1)
    assert read(pre=np.append(young, largest), post=young + 1)[0].pre.n == 301


def test_overlapping_cohorts_count_for_less_and_unlike_ones_are_ambiguous():
    rng = np.random.default_rng(0)

    def sample(*medians):
        return np.concatenate([median * rng.lognormal(0, 0.12, 200) for median in medians]).round()

    apart, close = (
        read(pre=sample(60, old), post=sample(62, old), youngest_cohort=True)[0]
        for old in (130, 84)
    )
    assert close.pre.weight < 0.6 < 0.9 < apart.pre.weight
    assert (
        "ambiguous_cohorts" in read(pre=sample(120), post=sample(62, 125), youngest_cohort=True)[1]
    )


def test_a_cut_through_a_mode_is_warned_of_and_not_retried():
    tables = IgPopulation(n=2000).simulate().tables()
    fit = sizemort.fit_ig(**tables, max_length=44)
    assert ("cut_in_mode" in codes(fit), fit.run["diagnostics"]["retried"]) == (True, False)
    assert "cut_in_mode" not in codes(sizemort.fit_ig(**tables, max_length=54))


def test_heaping_is_named_and_can_be_rounded_away():
    winter = GrowthPopulation().simulate()
    heaped = np.where(np.arange(300) % 2, winter.pre, 5 * np.round(winter.pre / 5))
    assert read(pre=heaped, post=winter.post)[1] == {"heaping"}
    pair, warned, _ = read(pre=heaped, post=winter.post, round_to=5)
    assert (warned, pair.pre.width, pair.pre.n) == (set(), 5, 300)


def test_swapped_samples_are_raised(example_pair):
    swapped = sizemort.fit_ig(example_pair["post"], example_pair["pre"])
    assert {"mean_fell", "wrong_direction"} <= codes(swapped)


@pytest.mark.slow
def test_power_weighs_hauls_against_animals(cli):
    write("design.yaml", "intensity: 0.5\nhaul_correlation: 0.3\n")
    answer = cli.json(
        "power", "ig", config="design.yaml", hauls="4,40", sizes=200, replicates=6, no_plots=True
    )
    few, many = answer["power"]
    assert few["interval_width"] > 1.5 * many["interval_width"]
    assert "more hauls help more" in " ".join(answer["conclusions"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "cheaper"),
    [
        (hauls, {"splits": 60, "with_baseline": False}),
        (tags, {"every": 2, "baselines": ()}),
        (cohorts, {"models": ["ig"]}),
        (detection, {"studies": 20}),
        (false_warnings, {"count": 30}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_targets_on_surveys(real_data, part, cheaper):
    for label, found, relation, target in part.measure(real_data, 1, **cheaper):
        # So few trials have a wide sampling error, which would excuse almost any value.
        value = found.value if isinstance(found, Sampled) else found
        assert {"<=": value <= target, ">=": value >= target, "": True}[relation], (label, value)


def test_a_filter_that_only_the_tags_could_take_points_to_its_flag(pair):
    with pytest.raises(sizemort.InputError, match="--tag-where pond=a"):
        read(
            "growth", **pair, increments=tag_table([150] * 9) | {"pond": ["a"] * 9}, where="pond=a"
        )


def test_a_misread_tag_is_set_aside_by_row(pair):
    table = tag_table([150] * 30)
    table["after"][3] *= 2.5
    job = jobs.prepare("growth", pair | {"increments": table})
    (caution,) = job.reading.cautions
    assert (job.data.increments.before.size, "set aside row 4" in caution.message) == (29, True)
