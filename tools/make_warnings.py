"""Write warnings.md from configs/warnings.toml: python tools/make_warnings.py"""

import re
from itertools import groupby
from pathlib import Path

from sizemort.core.warning_codes import warning_codes

HEAD = """# Warnings

Every warning has a code, which `--json`, `run.json` and Python give beside its message. Codes stay
the same from one version to the next, so scripts should test for them and not for words. Some
warnings *withhold the verdict*: the figures are still given, but no claim is made from them.
Whatever is computed from such a fit has no verdict either. In a pooled fit, a warning about a few
winters withholds the whole only if the whole depends on them.

Generated from `configs/warnings.toml` by `tools/make_warnings.py`.
"""


def with_flags_as_code(text):
    return re.sub(r"(?<![\w`])--[a-z-]+", r"`\g<0>`", text)


def reference():
    page = HEAD
    for topic, entries in groupby(warning_codes().items(), lambda entry: entry[1].topic):
        page += f"\n## {topic}\n\n| Code | Meaning | What to do | Withholds the verdict of |\n"
        page += "|---|---|---|---|\n"
        for code, kind in entries:
            means, remedy = map(with_flags_as_code, (kind.means, kind.remedy))
            models = ", ".join(f"`{model}`" for model in kind.clauses)
            page += f"| `{code}` | {means} | {remedy} | {models} |\n"
    return page


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs/warnings.md").write_text(reference(), encoding="utf-8")
