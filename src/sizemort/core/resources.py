"""Where the Stan programs and bundled configs are, in any kind of install."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the files inside the package; an editable install reads the checkout.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]
STAN = _ROOT / "stan"
CONFIGS = _ROOT / "configs"


def program_names() -> list[str]:
    """List the Stan programs."""
    return sorted(path.stem for path in STAN.glob("*.stan"))


@cache
def program_source(name: str) -> str:
    """Return a program with its includes pasted in, as include paths with spaces break CmdStan."""
    return re.sub(
        r"^\s*#include (\S+)$",
        lambda match: (STAN / match[1]).read_text(encoding="utf-8"),
        (STAN / f"{name}.stan").read_text(encoding="utf-8"),
        flags=re.MULTILINE,
    )
