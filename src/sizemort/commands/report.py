"""Draw a saved fit or batch."""

from functools import partial
from pathlib import Path

from sizemort.commands.usage import Argument, Command, options_of
from sizemort.core.findings import Conclusion, Findings
from sizemort.core.progress import Progress
from sizemort.errors import OutputError, SizemortError
from sizemort.inference.comparison import side_by_side
from sizemort.options.raw import RawOptions
from sizemort.render import result_files as rendering
from sizemort.render.presentation import Presentation
from sizemort.store import disk, folder
from sizemort.store.destination import FigureOptions
from sizemort.studies.batch_folder import SavedBatch

_MOST_OVERLAID = 45


def report(run: Path, raw: RawOptions, progress: Progress) -> Presentation:
    """Add the figures and the report to the folder of a fit or a batch."""
    options = raw.rest(FigureOptions)
    progress("Drawing", 0, 0)
    if (run / folder.BATCH_MANIFEST).exists():
        manifest, draw = folder.BATCH_MANIFEST, partial(draw_batch, run)
        folder.require_intact(run, manifest)
        for group in SavedBatch.load(run).fitted().values():
            folder.require_intact(group)
    else:
        manifest, draw = disk.MANIFEST, partial(rendering.fit_rendering, folder.load_intact(run))
    try:
        drawn, cautions = draw(options)
    except SizemortError:
        raise
    except Exception as error:
        raise OutputError(rendering.failure(error)) from error
    folder.add_files(run, manifest, drawn)
    return Presentation(
        "report",
        "Report",
        Findings([Conclusion("files", f"Wrote the figures and {run / 'report.html'}.")], cautions),
        saved=run,
    )


def draw_batch(target: Path, options: FigureOptions) -> rendering.Drawn:
    """Draw the figures and the report at the top of a batch."""
    saved = SavedBatch.load(target)
    presentation, converged = saved.presentation(), saved.fitted(("ok",))
    results = {
        name: folder.load_result(path) for name, path in list(converged.items())[:_MOST_OVERLAID]
    }
    overlay = side_by_side(results)
    presentation.findings.labels |= overlay.labels
    if 0 < len(converged) <= _MOST_OVERLAID:
        presentation.findings.tables["densities"] = overlay.tables["densities"]
        presentation.findings.curves, presentation.findings.axes = overlay.curves, overlay.axes
    presentation.command_line = saved.manifest.get("command_line") or ""
    presentation.reading.sources = saved.manifest.get("inputs") or {}
    presentation.about["identity"] = saved.manifest.get("identity") or {}
    presentation.about["unshared"] = [one.option for one in saved.overrides]
    kinds = {result.job.model.key: result for result in reversed(results.values())}
    return rendering.command_rendering(presentation, options, list(kinds.values()))


COMMAND = Command(
    report,
    ["sizemort-out/ig-001", "sizemort-out/ig-001 --width 85 --dpi 600 --plot-format tiff"],
    options_of(FigureOptions),
    [Argument("folder", "The results of a fit or a batch.")],
)
