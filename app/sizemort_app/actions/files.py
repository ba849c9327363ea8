"""Step 1: add files and results to the page, and take them off."""

from collections.abc import Mapping

from sizemort.commands import example
from sizemort.errors import InputError
from sizemort.tables import files
from sizemort_app import uploads
from sizemort_app.actions.results import open_result
from sizemort_app.choices import File, name_of_sheet
from sizemort_app.taking_up import example_of
from sizemort_app.visit import Visit


def receive(visit: Visit, sent: Mapping[str, bytes]) -> None:
    """Add the files and results that were sent from the page."""
    visit.passing.notices = []
    with visit.guarded("files"):
        upload = uploads.sorted_out(sent)
        for name, content in upload.files.items():
            _add(visit, name, content)
        for name, contents in upload.results:
            with visit.workspace.staging(contents) as staged:
                name = visit.workspace.keep(staged, name)
            if name not in visit.workspace.results:
                raise InputError(f"{name} holds no results that can be read. It may be damaged.")
            open_result(visit, name)
    visit.changed()


def _add(visit: Visit, name: str, content: bytes) -> None:
    name, earlier = visit.workspace.add_file(name, content)
    if earlier:
        text = f"{name} has replaced the file of that name, which is kept as {earlier}."
        visit.tell("files", text, button=("Use that too", ["use", earlier]))
    if name.casefold().endswith((".yaml", ".yml")):
        visit.tell("files", f"{name} can now be chosen as the priors of a question.")
    else:
        use_file(visit, name)


def paste(visit: Visit, cells: str) -> None:
    """Add cells that were pasted from a spreadsheet, as a file."""
    if cells.strip():
        _add(visit, visit.workspace.free_name("pasted.tsv"), cells.encode(errors="replace"))


def too_large(visit: Visit, name: str) -> None:
    """Refuse a file that the browser found too large to send."""
    raise files.too_large(name)


def add_example(visit: Visit, name: str) -> None:
    """Add an example's tables beside the user's own, under names that cannot clash."""
    for file, content in example.files_of(name).items():
        if file.endswith(".csv"):
            _add(visit, f"example-{name}-{file}", content)
    visit.choices.question = ""


def use_file(visit: Visit, name: str) -> None:
    """Put a file of the folder on the page."""
    visit.workspace.path(name)
    sheets = [own for own, file in visit.choices.files.items() if file.path == name]
    if not sheets:
        visit.choices.add(name, File(name, example=example_of(name)))
    visit.choices.show(next(iter(sheets), name))
    visit.begin(visit.runner.warm_up())


def split_sheets(visit: Visit, name: str) -> None:
    """Put each sheet of a workbook on the page as a table of its own."""
    choices, sheets = visit.choices, visit.readings.latest_outline(name).sheets
    book = choices.files[name]
    for sheet in sheets:
        held = book.held if book.held.get("sheet") == sheet else {"sheet": sheet}
        choices.add(name_of_sheet(book.path, sheet), File(book.path, held, book.example))
    if sheets:
        choices.show(name_of_sheet(book.path, sheets[0]))
        choices.remove(name)


def remove(visit: Visit, name: str) -> None:
    """Take a file off the page. It stays in the folder."""
    visit.choices.remove(name)
    visit.point_at("files")


def show(visit: Visit, name: str) -> None:
    """Put a file in step 2."""
    if name in visit.choices.files:
        visit.choices.show(name)
