"""What a model answers, in the words of someone who has not yet chosen one."""

from dataclasses import dataclass

from sizemort.core.schema import Schema


@dataclass(frozen=True)
class Question:
    """A question that a model answers, with the data that it needs and what it leads to."""

    text: str
    condition: str  # what it assumes or needs
    kind: str = ""  # of table, as `check` names them; blank if any might do
    needs_two_samples: bool = False
    needs_lengths: bool = False  # in a kind of table that may have none
    variants: tuple[type[Schema], ...] = ()  # the options that apply, if not all of the model's
    other_files: tuple[tuple[str, str], ...] = ()  # each an option, and the kind that it takes
    implies: tuple[tuple[str, str], ...] = ()  # options that it sets, each with its value
    command: str = "fit"  # or `predict` or `power`, for a question that follows a fit
    # The options of other commands that take its result, each with any parameter that they need.
    gives: tuple[tuple[str, str], ...] = ()
    # Options that start from the fit that this follows, each with the parameter that gives it.
    starts_from: tuple[tuple[str, str], ...] = ()
