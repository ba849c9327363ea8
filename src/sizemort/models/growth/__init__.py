"""From lengths before and after winter (Munch et al. 2003), best with some knowledge of growth."""

from collections.abc import Mapping

from sizemort.models.growth.options import GrowthOptions
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question

EXAMPLES = (
    "--pre pre.csv --post post.csv --increments tags.csv",
    "--data log.csv --stages 2023-10,2024-03 --growth 4,0.5",
)
OPTIONS = (GrowthOptions,)
QUESTIONS = (
    Question(
        "Did they grow, or did the small ones die?",
        "Best with tagged animals, or known growth.",
        "lengths",
        needs_two_samples=True,
        other_files=(("increments", "tags"),),
    ),
    Question(
        "How many must be measured to tell growth from selection?",
        "By simulation.",
        command="power",
        starts_from=(("intensity", "selection_intensity"),),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the maximum-likelihood model for --method ml, or else the Bayesian one."""
    if given.get("method") == "ml":
        from sizemort.models.growth.ml import MaximumLikelihoodModel

        return MaximumLikelihoodModel()
    from sizemort.models.growth.bayes import BayesianGrowthModel

    return BayesianGrowthModel()
