"""How long work says where it has got to."""

from collections.abc import Callable

# Called with what is under way, the steps done and the steps in all (0 if unknown).
Progress = Callable[[str, int, int], None]


def no_progress(task: str, done: int, total: int) -> None:
    """Show nothing. This is the default Progress."""
