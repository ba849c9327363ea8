import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import sizemort
from sizemort.models.ig import likelihood
from sizemort.simulation.winter import IgPopulation
from support import codes, holds, said, sds_from, stan_function

PRIORS = {
    "mu": {"mean": 46, "shape": 40},
    "phi": {"mean": 114, "shape": 20},
    "alpha": {"mean": 300, "shape": 2},
}


def before_and_after(mu, phi, alpha):
    """The paper's Eqs. 5 and 6, on SciPy's inverse Gaussian."""
    factor = np.sqrt(1 + 2 * alpha / (mu * phi))
    return [stats.invgauss(1 / (phi * f), scale=mu * phi * f**2) for f in (1, factor)]


def quadrature(log_likelihood, with_alpha=True):
    """Posterior means and sds, and the log marginal likelihood, on a grid."""
    axes = {
        "mu": np.linspace(43, 50, 36),
        "phi": np.linspace(55, 200, 30),
        "alpha": np.arange(10, 1000, 20),
    }
    axes = axes if with_alpha else {name: axes[name] for name in ("mu", "phi")}
    grid = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    columns = [grid.get(name, 0 * grid["mu"])[..., None] for name in PRIORS]
    log = log_likelihood(*before_and_after(*columns))
    for name, values in grid.items():
        log += stats.gamma.logpdf(
            values, PRIORS[name]["shape"], scale=PRIORS[name]["mean"] / PRIORS[name]["shape"]
        )
    weights = special.softmax(log)
    means = {name: (weights * values).sum() for name, values in grid.items()}
    sds = {name: np.sqrt((weights * (grid[name] - means[name]) ** 2).sum()) for name in grid}
    return (
        means,
        sds,
        special.logsumexp(log) + sum(np.log(axis[1] - axis[0]) for axis in axes.values()),
    )


def assert_matches(fit, means, sds):
    for name in means:
        assert sds_from(fit, name, means[name]) < 0.1
        assert fit.summary.loc[name, "sd"] == pytest.approx(sds[name], rel=0.07)


def test_the_posterior_and_bayes_factor_match_quadrature(engine):
    winter = IgPopulation(n=60).simulate()

    def log_likelihood(pre, post):
        return pre.logpdf(winter.pre).sum(-1) + post.logpdf(winter.post).sum(-1)

    means, sds, with_selection = quadrature(log_likelihood)
    fit = sizemort.fit_ig(winter.pre, winter.post, priors=PRIORS, engine=engine)
    assert_matches(fit, means, sds)
    expected = (with_selection - quadrature(log_likelihood, with_alpha=False)[2]) / np.log(10)
    assert fit.facts["log10_bayes_factor"] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("rounding", "cut"), [(5, None), (5, 45), (1, 43)])
def test_coarse_classes_and_cuts_match_quadrature(rounding, cut):
    winter = IgPopulation(n=150, rounding=rounding).simulate()

    def log_likelihood(*distributions):
        total = 0
        for lengths, distribution in zip((winter.pre, winter.post), distributions, strict=True):
            x, counts = np.unique(lengths[lengths >= (cut or 0)], return_counts=True)
            mass = distribution.sf(x - rounding / 2) - distribution.sf(x + rounding / 2)
            mass = mass if rounding > 1 else distribution.pdf(x)
            total += np.log(mass / distribution.sf((cut or 0) - rounding / 2)) @ counts
        return total

    fit = sizemort.fit_ig(winter.pre, winter.post, priors=PRIORS, min_length=cut)
    assert_matches(fit, *quadrature(log_likelihood)[:2])
    assert ("accounts for the cut" in said(fit)) == bool(cut)


def test_stan_and_numpy_agree_with_integration():
    mu, phi, alpha, alpha2 = 46.0, 114.0, 900.0, 0.2
    before = before_and_after(mu, phi, 0)[0]

    def survivors(y):
        return before.pdf(y) * np.exp(-alpha / y - alpha2 * y + 28)

    total = integrate.quad(survivors, 20, 100)[0]
    shift = integrate.quad(lambda y: y * survivors(y), 20, 100)[0] / total - mu
    intensity = stan_function("inverse_gaussian", "ig_intensity")(
        mu=mu, phi=phi, alpha=alpha, alpha2=alpha2
    )
    assert intensity == pytest.approx(shift / before.std(), rel=1e-6)
    draws = {
        "mu": np.array([mu]),
        "phi": np.array([phi]),
        "alpha": np.array([alpha]),
        "alpha2": np.array([alpha2]),
    }
    big_l, big_p = likelihood.natural_parameters(draws, 1)
    in_stan = stan_function("inverse_gaussian", "ig_range_log_prob")(
        L=big_l, P=big_p, nodes=[[50.0]], weights=[[1.0]]
    )
    assert np.exp(in_stan[0]) == pytest.approx(survivors(50) / total, rel=1e-6)
    assert likelihood.density(draws, 1, np.array([50.0]))[0, 0] == pytest.approx(np.exp(in_stan[0]))


@pytest.mark.parametrize("mortality", ["decreasing", "two-sided"])
def test_the_unit_does_not_matter(mortality):
    winter = IgPopulation().simulate()
    mm, cm = (
        sizemort.fit_ig(winter.pre / k, winter.post / k, mortality=mortality).summary["mean"]
        for k in (1, 10)
    )
    assert cm["selection_intensity"] == pytest.approx(mm["selection_intensity"], rel=1e-6)
    assert cm["alpha"] == pytest.approx(mm["alpha"] / 10, rel=1e-6)


def test_named_priors_follow_the_unit(example_pair):
    priors = sizemort.fit_ig(**example_pair, unit="cm", priors="carlson-1").run["priors"]
    assert priors["mu"]["shape"] / priors["mu"]["rate"] == pytest.approx(4.6)


def test_the_recipe_and_prior_only(example_pair):
    recipe = {"recipe": {"centre": 50, "range": [40, 60], "post_centre": 52}}
    fit = sizemort.fit_ig(**example_pair, priors=recipe, prior_only=True)
    for name, mean in {"mu": 50, "phi": 100, "alpha": 204}.items():
        assert sds_from(fit, name, mean) < 0.1
    assert fit.summary.loc["alpha", "sd"] == pytest.approx(204 / 5**0.5, rel=0.07)
    assert "priors alone" in said(fit)


def test_stabilising_selection_is_recovered():
    winter = IgPopulation(alpha=2000, alpha2=1, n=2000).simulate()
    fit = sizemort.fit_ig(winter.pre, winter.post, mortality="two-sided")
    assert max(sds_from(fit, name, value) for name, value in winter.truth.items()) < 3
    assert "Mortality is least at a size of 44." in said(fit) or "least at a size of 45." in said(
        fit
    )


def test_no_selection_is_not_claimed():
    winter = IgPopulation(alpha=0, n=1000).simulate()
    fit = sizemort.fit_ig(winter.pre, winter.post)
    assert "favour no selection" in said(fit)
    assert "growth" in codes(fit)


def test_absolute_survival_averages_to_the_overall_survival(example_pair):
    fit = sizemort.fit_ig(**example_pair, overall_survival=0.1)
    draw = fit.draws.iloc[0]
    before = before_and_after(draw["mu"], draw["phi"], 0)[0]
    assert before.expect(
        lambda y: np.exp(-draw["beta"] - draw["alpha"] / y), lb=10, ub=150
    ) == pytest.approx(0.1)
    assert "survival_over_one" not in codes(fit)
    assert "survival_over_one" in codes(sizemort.fit_ig(**example_pair, overall_survival=0.9))


def test_predictive_checks_catch_a_wider_spread(ig_fit):
    rng = np.random.default_rng(0)
    assert "poor_fit" in codes(sizemort.fit_ig(rng.normal(50, 3, 400), rng.normal(51, 6, 400)))
    assert "poor_fit" not in codes(ig_fit)


@pytest.mark.parametrize("step", [1, 3])
def test_a_billion_animals(step):
    lengths = np.arange(20, 90, step)
    pre, post = (
        {
            "length": lengths,
            "count": np.round(
                1e9
                * np.diff(d.cdf(np.arange(20 - step / 2, 90 + step / 2, step)[: lengths.size + 1]))
            ),
        }
        for d in before_and_after(46, 114, 250)
    )
    fit = sizemort.fit_ig(pre, post)
    assert fit.ok
    assert fit.summary.loc["alpha", "mean"] == pytest.approx(250, rel=0.01)


def test_sensitivity_shows_when_priors_matter(example_pair):
    steady = sizemort.fit_ig(**example_pair, sensitivity=True)
    swayed = sizemort.fit_ig(
        **example_pair, sensitivity=True, priors={"alpha": {"mean": 900, "sd": 40}}
    )
    assert steady.tables["sensitivity"]["moved_sd"].abs().max() < 0.5
    assert "prior_sensitive" in codes(swayed) - codes(steady)


def test_salmon_give_the_quadrature_values(salmon, engine):
    fit = sizemort.fit_ig(**salmon, priors="carlson-1", engine=engine)
    assert_matches(
        fit,
        {"mu": 72.562, "phi": 112.08, "alpha": 373.2},
        {"mu": 0.244, "phi": 4.41, "alpha": 46.5},
    )
    assert any("Growth of 3.31 mm" in warning["message"] for warning in fit.warnings)


def test_finches_and_their_swap(real_data):
    finches = pd.read_csv(real_data / "lengths/finch_beak_depth_1976_1978.csv")
    fit = sizemort.fit_ig(data=finches)
    assert fit.facts["log10_bayes_factor"] > 2
    assert holds(fit, "selection_intensity", 0.5)
    assert "wrong_direction" in codes(sizemort.fit_ig(data=finches, stages="post,pre"))
    swapped = sizemort.fit_ig(data=finches, stages="post,pre", mortality="two-sided")
    assert swapped.summary.loc["selection_intensity", "upper"] < 0
