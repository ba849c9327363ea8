import io

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import sizemort
from sizemort import jobs
from sizemort.engines.embedded import load_model
from sizemort.models.taxonomy import likelihood
from sizemort.models.taxonomy.findings import TABLE_DRAWS
from sizemort.models.taxonomy.life_tables import LifeTables
from sizemort.models.taxonomy.structure import Structure
from sizemort.simulation.clade import Clade
from support import codes, sds_from, stan_function, write

PUBLISHED = {"a": 0.05402, "b": 2.6067, "c": 0.0057}
SILER = {"a1": 0.4, "b1": 1.2, "c": 0.03, "a3": 0.01, "b3": 0.15}
MIXED = """dataset,harvest,age,age_to,survival,se,lower,upper,n,count
x,0.05,0,,0.7,0.05,,,,
x,,1,3,0.85,,0.8,0.9,,
x,,5+,,0.8,,,,50,
x,,4,,0.9,,,,,
y,,1,,,,,,,30
y,,2,,,,,,,20
y,,3,4,,,,,,25
y,,5+,,,,,,,40
"""


def as_draws(values):
    return {name: np.array([value]) for name, value in values.items()}


def raw_survival(t, a, b, c):
    return np.exp(-((a * t) ** b) - (a * t) ** (1 / b) - c * t)


@pytest.fixture(scope="module")
def clade():
    return Clade(seed=3).simulate()


@pytest.fixture(scope="module")
def clade_fit(clade):
    return sizemort.fit_taxonomy(clade.table, levels="subfamily,species,dataset")


def test_the_published_curve():
    hazard = stan_function("hazard", "weibull_hazard")(**PUBLISHED, oldest=30)
    assert np.exp(-hazard[[0, 1, 10, 20]]) == pytest.approx([1, 0.7170, 0.3508, 0.0937], abs=5e-5)
    assert likelihood.cumulative_hazard(as_draws(PUBLISHED), np.arange(31.0))[0] == pytest.approx(
        hazard
    )
    tables = LifeTables(as_draws(PUBLISHED), 30, 0.9)
    for at_ten, age in ((0.103, 19), (0.142, 21)):
        assert (
            np.ceil(tables.values(np.array([-np.log(at_ten) / hazard[10]]))["age_1_percent"]) == age
        )
    expected = integrate.quad(raw_survival, 0, 200, tuple(PUBLISHED.values()))[0]
    assert tables.values(np.ones(1))["life_expectancy"][0, 0] == pytest.approx(expected, rel=1e-3)


def test_silers_curve_integrates_its_hazard():
    expected = integrate.quad(
        lambda t: 0.4 * np.exp(-1.2 * t) + 0.03 + 0.01 * np.exp(0.15 * t), 0, 12
    )[0]
    assert stan_function("hazard", "siler_hazard")(**SILER, oldest=12)[12] == pytest.approx(
        expected
    )
    assert likelihood.cumulative_hazard(as_draws(SILER), np.array([12.0]))[0, 0] == pytest.approx(
        expected
    )


def by_hand(a, b, c, harvest):
    natural = raw_survival(np.arange(32), a, b, c)
    yearly = (1 - harvest) * natural[1:] / natural[:-1]
    alive = np.append(1, np.cumprod(yearly))
    estimates = (
        (0.7, 0, 0, 0.05 / (0.7 * 0.3)),
        (0.85, 1, 3, (special.logit(0.9) - special.logit(0.8)) / (2 * 1.959964)),
        (0.8, 5, 30, (50 * 0.8 * 0.2) ** -0.5),
        (0.9, 4, 4, 1.0),
    )
    total = 0
    for seen, first, last, sd in estimates:
        mean = np.average(yearly[first : last + 1], weights=alive[first : last + 1])
        total += stats.norm.logpdf(special.logit(seen), special.logit(mean), sd)
    classes = np.array([natural[1], natural[2], natural[3:5].sum(), natural[5:31].sum()])
    return total + np.log(classes / classes.sum()) @ [30, 20, 25, 40]


def test_every_kind_of_observation_matches_a_hand_worked_case():
    options = {"levels": "none", "max_age": 30, "paper": True}
    job = jobs.prepare("taxonomy", {"data": pd.read_csv(io.StringIO(MIXED))} | options)
    with_data, without = (
        load_model("taxonomy", job.model.problem(job.with_options(prior_only=off)).tidied().data)
        for off in (False, True)
    )
    excess = []
    for theta in ([-3, 0.4, -9, 0.3], [-2.2, -0.5, -7.5, -1]):
        values = dict(zip("abc", np.exp(theta[:3]) + np.array([0, 1, 0]), strict=True))
        values["c"] = job.model.problem(job).data["c_knee"] * np.logaddexp(0, theta[2])
        values["harvest[x]"] = 0.1 * special.expit(theta[3])
        pointwise, expected = job.model.pointwise(job, as_draws(values)), by_hand(*values.values())
        assert (pointwise.log_lik @ pointwise.counts)[0] == pytest.approx(expected)
        excess += [with_data.log_prob_grad(theta)[0] - without.log_prob_grad(theta)[0] - expected]
    assert excess[0] == pytest.approx(excess[1], abs=1e-6)  # Stan drops constants


def test_simulated_data_give_back_the_curve_and_species_effects(clade, clade_fit):
    assert clade_fit.ok
    assert max(sds_from(clade_fit, name, value) for name, value in PUBLISHED.items()) < 3
    species = [name for name in clade.truth if name.startswith("species[")]
    assert max(sds_from(clade_fit, name, clade.truth[name]) for name in species) < 3
    # The data tell a species' effect only together with its subfamily's.
    pairs = [[f"species[species {i + 1}]", f"subfamily[subfamily {i % 2 + 1}]"] for i in range(11)]
    found, truth = (
        [values[pair].sum() for pair in pairs]
        for values in (clade_fit.summary["mean"], pd.Series(clade.truth))
    )
    assert np.corrcoef(found, truth)[0, 1] > 0.8
    assert not codes(clade_fit) & {"excess_young", "effects_off_centre", "similar_names"}


def test_life_tables_have_the_lognormal_correction(clade_fit):
    draws = clade_fit.draws.iloc[:: len(clade_fit.draws) // TABLE_DRAWS]
    log_psi = draws["level"] + (
        draws["subfamily[subfamily 1]"] + (draws["sd_species"] ** 2 + draws["sd_dataset"] ** 2) / 2
    )
    expected = np.median(raw_survival(10, draws["a"], draws["b"], draws["c"]) ** np.exp(log_psi))
    table = clade_fit.tables["life_table"].set_index(["group", "age"])
    assert table.loc[("subfamily 1", 10), "survival"] == pytest.approx(expected, abs=1e-6)
    assert set(table["level"]) == {"overall", "subfamily", "species", "dataset"}


def test_a_new_species_is_less_certain_than_a_new_dataset(clade_fit):
    def first_year(**options):
        return sizemort.predict(clade_fit, **options).tables["draws"]["annual_survival[0]"]

    dataset, species = (
        first_year(group="species=Species 3"),
        first_year(group={"subfamily": "subfamily 1"}),
    )
    assert np.log(-np.log(species)).std() > 1.3 * np.log(-np.log(dataset)).std()
    assert (first_year(group="species=species 3", harvest=0.1) / dataset).mean() == pytest.approx(
        0.9, abs=0.005
    )
    with pytest.raises(sizemort.InputError, match="name only a group above it"):
        first_year(group="species=ribbon seal")


@pytest.mark.slow
def test_models_with_a_dataset_effect_rank_on_top():
    data = Clade(species=4, studies=6, datasets=12, sd_dataset=0.4).simulate().table
    table = sizemort.fit_taxonomy(
        data, levels="species,dataset", all_subsets=True, paper=True
    ).tables["subsets"]
    assert len(table) == 4
    for rank in ("rank", "dic_rank"):
        assert set(table.nsmallest(2, rank)["model"]) == {"dataset", "species+dataset"}


@pytest.mark.slow
def test_all_sixteen_models_at_the_papers_size(clade):
    fit = sizemort.fit_taxonomy(
        clade.table, levels="subfamily,species,study,dataset", all_subsets=True, paper=True
    )
    table = fit.tables["subsets"]
    assert len(table) == 16
    assert table.nsmallest(8, "dic_rank")["model"].str.contains("dataset").all()


def test_crossed_levels_siler_and_a_free_level():
    table = pd.DataFrame(Clade(species=4, studies=6, datasets=12).simulate().table)
    table["sex"] = np.where(table["dataset"].str[8:].astype(int) > 6, "F", "M")
    fit = sizemort.fit_taxonomy(
        table,
        levels="species,sex,dataset",
        hazard="siler",
        paper=True,
        free_level=True,
        priors="trukhanova",
        chains=2,
        draws=1000,
    )
    assert {"a1", "b3", "level", "sd_sex", "sex[F]"} < set(fit.summary.index)
    assert fit.summary["r_hat"].max() < 1.1


def test_a_plus_group_runs_on_until_its_animals_have_died():
    data = {"dataset": ["d", "d"], "age": ["0", "1+"], "survival": [0.7, 0.95], "se": [0.02, 0.002]}
    fit = sizemort.fit_taxonomy(data, levels="none", chains=2)
    a, b, c = (fit.draws[name].to_numpy()[:, None] for name in "abc")
    alive = raw_survival(np.arange(1, 1000), a, b, c)
    alive **= np.exp(fit.draws[["level"]].to_numpy())
    assert np.mean(alive[:, 1:].sum(axis=1) / alive.sum(axis=1)) == pytest.approx(0.95, abs=0.001)
    assert fit.tables["life_table"]["survival"].iloc[-1] < 0.012
    assert "plus_group_cut" not in codes(fit)
    assert "plus_group_cut" in codes(
        sizemort.fit_taxonomy(data, levels="none", max_age=18, paper=True, draws=200)
    )


def test_a_large_plus_class_implies_long_lives():
    data = {"dataset": ["d"] * 3, "age": ["1", "2", "3+"], "count": [50, 48, 902]}
    job = jobs.prepare("taxonomy", {"data": data})
    assert 0.95 ** (Structure(job).last_age[2] - 3) < 0.01


def test_levels_with_the_same_groups_are_ordered_and_not_ranked():
    table = Clade(species=6, studies=6, datasets=6).simulate().table
    one, other = (
        sizemort.fit_taxonomy(table, levels=levels, chains=2, draws=200)
        for levels in ("species,dataset", "dataset,species")
    )
    assert one.tables["longevity"].equals(other.tables["longevity"])
    assert "same_groups" in codes(one)
    assert "cannot say at which level" in " ".join(one.conclusions)


def test_the_whales_agree_with_the_trial(real_data):
    priors = {"a": {"median": 0.05, "log_sd": 1}, "c": {"shape": 1, "rate": 10}}
    options = {
        "data": real_data / "mortality/toothed_whale_ages.csv",
        "levels": "family,species,dataset",
    }
    fit = sizemort.fit_taxonomy(**options, priors=priors, paper=True, exact_ages=True)
    assert fit.ok
    assert (
        max(
            sds_from(fit, name, x)
            for name, x in {"a": 0.124, "b": 2.67, "sd_dataset": 0.43}.items()
        )
        < 0.2
    )
    assert "effects_off_centre" in codes(fit)
    assert "Mortality varies most by" not in " ".join(fit.conclusions)


@pytest.mark.slow
def test_the_seals_excess_of_young_is_flagged(real_data):
    fit = sizemort.fit_taxonomy(real_data / "mortality/seal_ages.csv")
    assert fit.ok
    assert "excess_young" in codes(fit)
    assert fit.tables["checks"]["poor_fit"].mean() <= 0.15


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("f,s,d,,2,,85,,", "percentage"),
        ("f,s,d,,2,,0.5,0.6,0.7", "not inside its interval"),
        ("f,s,d,,2,,0.9,0.9,1", "gives no width"),
        ("f,s,d,,4,2,0.5,,", "below the row's age"),
        ("f,s,d,,0,,0.5,,", "repeats age 0"),
        ("g,s,e,,2,,0.5,,", "species 's' is under 'g' here"),
        ("f,s,e,0.5,2,,0.5,,", "under 0.5"),
        ("f,s,d,,2,,1,,", "column n"),
        ("f,s,d,,1.5,,0.5,,", "whole years"),
        ("f,,e,,2,,0.5,,", "names no group"),
    ],
)
def test_bad_rows_are_named(cli, row, named):
    file = write(
        "a.csv",
        f"family,species,dataset,harvest,age,age_to,survival,lower,upper\nf,s,d,,0,,0.7,,\n{row}\n",
    )
    message = cli.refuses("fit", "taxonomy", data=file, levels="family,species,dataset")
    assert "a.csv, row 3" in message
    assert named in message


@pytest.mark.parametrize(
    ("other", "warned"),
    [
        ("phoca vitulina", True),
        ("Phoca  vitulina", True),
        ("Phoca vitulena", True),
        ("Phocavitulina", True),
        ("Phoca largha", False),
    ],
)
def test_names_that_are_nearly_the_same(other, warned):
    data = {
        "species": ["Phoca vitulina", other],
        "dataset": ["d1", "d2"],
        "age": [0, 0],
        "survival": [0.5, 0.6],
    }
    found = {caution.code for caution in jobs.prepare("taxonomy", {"data": data}).reading.cautions}
    assert found - {"same_groups"} == {"few_groups"} | ({"similar_names"} if warned else set())
