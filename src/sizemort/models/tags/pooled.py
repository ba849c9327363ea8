"""Many winters, as the Stan program tags_pooled.stan sees them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sizemort.core.arrays import (
    Columns,
    Draws,
    Floats,
    columns_from_rows,
    inverse_logit,
    joined,
    part,
)
from sizemort.core.findings import Findings, Reading
from sizemort.data.tags.fates import FEWEST_LATER, Fate, Tagged, fates_in
from sizemort.engines.protocol import Problem, Settings, StanData
from sizemort.engines.sampler import Sampler
from sizemort.errors import TooFewDataError, listing
from sizemort.models.pooling import Pool, pooled_priors
from sizemort.models.priors import Gamma
from sizemort.models.protocol import Job, Pointwise, StanModel, Tidy
from sizemort.models.summaries import flat, labelled
from sizemort.models.tags import findings, fitted_interval, model, pooled_findings
from sizemort.models.tags.design import SizeClasses, Terms, classes_for_stan
from sizemort.models.tags.fitted_interval import SURVIVAL, FittedInterval
from sizemort.models.tags.labels import LABELS, TABLE_NOTES
from sizemort.models.tags.options import (
    CHANCES,
    TERMS,
    PooledTagsOptions,
    PooledTagsPriors,
    TagsPriors,
)
from sizemort.plans.plan import PlannedTable

PooledJob = Job[PooledTagsOptions, Pool[Tagged], PooledTagsPriors]


class PooledTagsModel(StanModel[PooledTagsOptions, Pool[Tagged], PooledTagsPriors]):
    """Survival by size in many winters of tagged animals, with every term pooled."""

    name = "tags"
    key = program = "tags_pooled"
    title = "Survival by size over many winters, from tagged animals"
    headline = ("mean_intensity", "mean_survival", "mean_seen_again")
    headline_curve = SURVIVAL
    unreported = (
        "haul_error",
        "typical",
        "spread",
        *(f"seen_{t}" for t in TERMS),
        *TagsPriors.model_fields,
    )
    settings = Settings(adapt_delta=0.7)  # its posterior is near normal, in these coordinates
    labels, table_notes = LABELS, TABLE_NOTES
    Options, Priors = PooledTagsOptions, PooledTagsPriors

    def assumes(self, options: Mapping[str, Any]) -> str:
        """Return the assumption that no animal left or lost its tag."""
        return findings.ASSUMES

    def read(self, options: PooledTagsOptions, reading: Reading) -> Pool[Tagged]:
        """Read each winter's fates, leaving out any with no later sightings if others have them."""
        found = model.followed(options, options.by, reading)
        later = np.isin(fates_in(found.table), [Fate.CAUGHT_AND_LATER, Fate.LATER_ONLY]).sum()

        def read_winter(rows: PlannedTable, own: Reading) -> Tagged:
            tagged = found.with_rows(rows).tagged(own, fewest_recaptures=1)
            if later >= FEWEST_LATER and not (tagged.later or tagged.are_known):
                raise TooFewDataError(
                    "None of its animals was seen after the second sample, so survival and "
                    "capture cannot be told apart."
                )
            return tagged

        return Pool.read(found.table, read_winter, options, self.name, reading)

    def tidy(self, data: Pool[Tagged]) -> Tidy:
        """Return all the winters' animals in joined tables, with a table of the winters."""
        tables = {label: fitted_interval.tables_of(one) for label, one in data.winters.items()}
        about = fitted_interval.about(next(iter(data.winters.values())))
        return Tidy(joined("winter", tables) | {"winters": data.table()}, about)

    def restore(self, tidy: Tidy) -> Pool[Tagged]:
        """Rebuild each winter's tagged animals from the joined tables."""
        return Pool.restored(
            tidy.tables["winters"],
            lambda label: fitted_interval.tagged_from(
                part(tidy.tables, "winter", label), tidy.about
            ),
        )

    def describe(self, data: Pool[Tagged]) -> Columns:
        """Tabulate the animals of each fate, with a row for each winter."""
        return columns_from_rows(
            [
                {"winter": label} | fitted_interval.described(one)
                for label, one in data.winters.items()
            ]
        )

    def problem(self, job: PooledJob) -> Problem:
        """Return the data of tags_pooled.stan, with a start from each winter's own estimates."""
        options, priors, terms = job.options, job.priors, _terms(job)
        classes = [SizeClasses.of(one, terms) for one in job.data.winters.values()]
        count, covariates = len(classes), len(job.data.covariates)
        winters = np.repeat(np.arange(count), [one.z.size for one in classes])
        shares = np.concatenate([one.share for one in classes])
        haul_sds = np.array([one.haul_sd * (0 if options.prior_only else 1) for one in classes])
        data = terms.for_stan(priors) | classes_for_stan(classes, options.prior_only)
        data |= job.data.for_stan(options) | {
            "winters": count,
            "winter": winters + 1,
            "share": (winters == np.arange(count)[:, None]) * shares,
            "haul_sd": haul_sds,
            "has_hauls": int(haul_sds.any()),
            "covariate_count": covariates,
            "spread_prior": [priors.sd_level, priors.sd_slope, priors.sd_bend],
            "effect_prior": priors.covariate.pair(),
            "rho_prior": priors.rho,
        }
        start: StanData = {
            "effect": np.zeros((covariates, terms.survival)),
            "haul_raw": np.zeros(count if haul_sds.any() else 0),
            "rho": [0.1] if options.pool == "ar1" else [],
        }
        values, variances = _rough(classes, terms, options.prior_only)
        variances[:, 0] += haul_sds**2
        estimates = map(terms.split, (values, variances))
        for chance, rough, noise in zip(CHANCES, *estimates, strict=True):
            data |= {f"{chance}_rough": rough, f"{chance}_noise": noise}
            start[f"typical_{chance}"] = np.average(rough, 0, 1 / (noise + 0.1))
            start[f"{chance}_spread"] = np.array([0.5, 0.2, 0.1])[: rough.shape[1]]
            start[f"{chance}_raw"] = np.zeros(rough.shape)
        return Problem(self.program, data, (start,))

    def stan_units(self, job: PooledJob) -> str:
        """Say what Stan's survival and effects mean, and give the order of the winters."""
        return (
            f"{model.meaning_of_survival(_terms(job))} Each effect is for one sd of its covariate. "
            f"The winters are, in order: {'; '.join(job.data.winters)}."
        )

    def name_draws(self, job: PooledJob, variables: dict[str, Floats]) -> Draws:
        """Name the draws of the means over winters, of a new winter, and of each winter."""
        terms, labels, draws = _terms(job), list(job.data.winters), {}
        survival, intensity = map(terms.reported, model.RESULTS)
        each = {survival: variables["survival"]}
        if terms.survival > 1:
            each = {intensity: variables["selection_intensity"]} | each
        for name, values in each.items():
            short = name.removeprefix("selection_")
            draws[f"mean_{short}"] = values.mean(axis=-1)
            if not terms.is_confounded:
                draws[f"sd_{short}"] = values.std(axis=-1, ddof=1)
        if terms.survival > 2:
            draws["typical_bend"] = variables["typical_survival"][..., 2]
        if job.options.pool == "ar1":
            draws["rho"] = variables["rho"][..., 0]
        for index, (name, values) in enumerate(job.data.covariates.items()):
            effects = variables["effect"][..., index, :] / values.std()
            if terms.survival > 1:
                draws[f"covariate[{name}]"] = effects[..., 1]
            draws[f"covariate_on_survival[{name}]"] = effects[..., 0]
        if not terms.is_confounded:
            draws |= _new_winter(job, terms, variables["b_new"])
        for kind, pattern in (("typical", "typical_{}"), ("spread", "{}_spread")):
            found = model.term_draws(terms, variables, pattern)
            draws |= {f"{kind}[{name}]": values for name, values in found.items()}
        each |= model.term_draws(terms, variables, "b_{}")
        luck = variables["haul_error"]
        if np.ptp(luck) > 0:
            # As for one winter, the level is that of the tagged animals, and the error corrects it.
            level = terms.reported("survival_level")
            each |= {level: each[level] + luck, "haul_error": -luck}
        for name, values in each.items():
            draws |= labelled(name, labels, values)
        return draws

    def interpret(self, job: PooledJob, draws: Draws, sampler: Sampler) -> Findings:
        """State mean survival and selection, and check and tabulate each winter."""
        winters = _winters(job, flat(draws, findings.CURVE_DRAWS))
        return pooled_findings.interpret(job.data, winters, flat(draws), job.options)

    def pointwise(self, job: PooledJob, draws: Draws) -> Pointwise:
        """Return the log probability of each fate in each size class, in every winter."""
        return Pointwise.of_winters(
            {label: one.pointwise() for label, one in _winters(job, draws).items()}
        )

    def other_priors(self, job: PooledJob) -> dict[str, PooledJob]:
        """Return the refits of a single winter, and with winters more and less alike."""

        def spread(factor: float) -> PooledJob:
            scales = job.priors.model_dump(include={"sd_level", "sd_slope", "sd_bend"})
            return job.with_priors(**{name: factor * sd for name, sd in scales.items()})

        return model.scaled_priors(job) | {"more alike": spread(0.5), "less alike": spread(2)}

    def methods(self, job: PooledJob) -> str:
        """Describe the model of fates, and how the winters are pooled, for a paper."""
        options, winters = job.options, list(job.data.winters.values())
        text = (
            f"{model.methods(winters, _terms(job))} Each term was normal among the "
            f"{len(winters)} winters"
        )
        text += ", and those of survival were AR(1) series." if options.pool == "ar1" else "."
        if options.covariate:
            text += f" The terms of survival depended on {listing(options.covariate)}."
        return text

    def listed_priors(self, job: PooledJob) -> dict[str, object]:
        """List the priors of the typical winter, and of the differences among winters."""
        priors, terms = job.priors, _terms(job)
        listed = {
            f"{name}, in a typical winter": prior
            for name, prior in model.listed_priors(terms, priors).items()
        }
        for term in dict.fromkeys(name.split("_")[1] for name in terms.every):
            listed[f"Sd of each {term} among winters"] = Gamma(
                shape=2, rate=2 / getattr(priors, f"sd_{term}")
            )
        return listed | pooled_priors(job.options, priors.rho, priors.covariate)


def _terms(job: PooledJob) -> Terms:
    return Terms.of(list(job.data.winters.values()), job.options)


def _winters(job: PooledJob, draws: Draws) -> dict[str, FittedInterval]:
    terms = _terms(job)
    return {
        label: FittedInterval.of(one, terms, draws, label)
        for label, one in job.data.winters.items()
    }


def _rough(classes: list[SizeClasses], terms: Terms, prior_only: bool) -> tuple[Floats, Floats]:
    """Estimate each winter's terms from its data, and their variances, with priors taken out."""
    priors = TagsPriors().of(terms.every)
    peaks = [one.peak(terms, priors) for one in classes]
    values, variances = np.array([(peak[0], peak[1].diagonal()) for peak in peaks]).swapaxes(0, 1)
    noise = 1 / np.maximum(1 / variances - priors[:, 1] ** -2.0, 0.1)
    rough = noise * values / variances
    return (0 * rough, noise + 1e4) if prior_only else (rough, noise)


def _new_winter(job: PooledJob, terms: Terms, values: Floats) -> Draws:
    """Return a new winter's survival and intensity, with sizes like all the winters' together."""
    classes = [SizeClasses.of(one, terms) for one in job.data.winters.values()]
    powers, z, share = (
        np.concatenate([getattr(one, name) for one in classes]) for name in ("powers", "z", "share")
    )
    survival = inverse_logit(values @ powers[:, : terms.survival].T)
    draws = {}
    if terms.survival > 1:
        draws["selection_intensity_new"] = survival @ (share * z) / (survival @ share)
    return draws | {"survival_new": survival @ share / share.sum()}
