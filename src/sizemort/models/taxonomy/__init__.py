"""From survival estimates and age structures in one table (Trukhanova et al. 2018).

It needs the columns dataset, age, and survival or count. Named priors: trukhanova.
"""

from collections.abc import Mapping

from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question
from sizemort.models.taxonomy.options import TaxonomyOptions

EXAMPLES = (
    "--data ages.csv --levels family,species,dataset",
    "--data ages.csv --hazard siler --min-age 1",
)
OPTIONS = (TaxonomyOptions,)
QUESTIONS = (
    Question("What is survival at each age, across species?", "From several populations.", "ages"),
    Question(
        "What is survival at age for one species?",
        "From a fit across species. It may be a new one.",
        command="predict",
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the model of survival at age across species, which has only one variant."""
    from sizemort.models.taxonomy.model import TaxonomyModel

    return TaxonomyModel()
