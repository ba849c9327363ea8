"""A Cormack-Jolly-Seber model, which tells survival from the chance of capture.

`--stages all` fits every occasion of a study, and two stages fit the interval between them. Where
every death was seen and timed, each animal counts for its time at risk.
"""

from collections.abc import Mapping

from sizemort.data.tags.options import is_whole_study
from sizemort.models.protocol import AnyModel
from sizemort.models.questions import Question
from sizemort.models.tags.options import PooledTagsOptions, StudyOptions, TagsOptions

EXAMPLES = (
    "--data captures.csv --stages all --group sex",
    "--data captures.csv --stages 2020-10,2021-04",
)
OPTIONS = (TagsOptions, PooledTagsOptions, StudyOptions)
_MORTALITY = (("m", "yearly_mortality"), ("run", "yearly_mortality"))
QUESTIONS = (
    Question(
        "How many tagged animals survived, and did size matter?",
        "It allows for those that were missed.",
        "tags",
        variants=(TagsOptions, PooledTagsOptions),
        gives=_MORTALITY,
    ),
    Question(
        "What is yearly survival, over a whole study of tags?",
        "It needs three occasions or more.",
        "tags",
        variants=(StudyOptions,),
        implies=(("stages", "all"),),
        gives=_MORTALITY,
    ),
    Question(
        "How many must be tagged?",
        "By simulation.",
        command="power",
        starts_from=(("intensity", "selection_intensity"), ("capture", "capture")),
    ),
)


def select(given: Mapping[str, object]) -> AnyModel:
    """Return the model of a whole study, of pooled winters or of one interval, as asked."""
    if is_whole_study(given):
        from sizemort.models.tags.study.model import StudyModel

        return StudyModel()
    if given.get("pool"):
        from sizemort.models.tags.pooled import PooledTagsModel

        return PooledTagsModel()
    from sizemort.models.tags.model import TagsModel

    return TagsModel()
