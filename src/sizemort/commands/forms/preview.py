"""The data that a request would fit, read by the very code that the fit uses."""

from dataclasses import dataclass, field

from sizemort import jobs
from sizemort.commands.forms.request import Request
from sizemort.core.arrays import columns_from_rows, rows_from_columns
from sizemort.core.findings import Caution, TitledTable
from sizemort.core.gathering import gathered_cautions, shared_remedy, which
from sizemort.errors import SizemortError
from sizemort.options.raw import RawOptions
from sizemort.store.destination import FigureOptions
from sizemort.studies.plan import BatchPlan, plan_groups
from sizemort.version import __version__

_TITLE = "What this question will fit"


@dataclass
class Preview:
    """A table of the data, with what was said in reading them."""

    table: TitledTable
    cautions: list[Caution] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def preview(request: Request) -> Preview:
    """Read the data of a fit or a batch, and describe them."""
    raw = RawOptions(request.flags)
    raw.take(FigureOptions)
    if request.words[0] == "batch":
        return _of_groups(plan_groups(request.form.model, raw, __version__))
    job = jobs.prepare(request.form.model, raw)
    table = TitledTable(_TITLE, job.model.describe(job.data))
    return Preview(table, job.reading.cautions, job.reading.notes)


def _of_groups(plan: BatchPlan) -> Preview:
    rows, warned = [], []
    for group in plan.groups:
        if isinstance(job := group.job, SizemortError):
            warned.append((group.name, Caution("failed", f"It cannot be fitted. {job}")))
            continue
        rows += [group.labels | row for row in rows_from_columns(job.model.describe(job.data))]
        warned += [(group.name, caution) for caution in job.reading.cautions]
    total = len(plan.groups)
    cautions = gathered_cautions(
        warned,
        lambda names: which(names, total, "groups"),
        lambda remedies: shared_remedy(remedies) if len(remedies) == total else {},
    )
    table = TitledTable(f"{_TITLE}: {total:,} groups, one by one", columns_from_rows(rows))
    return Preview(table, list(cautions), plan.reading.notes)
