"""All that the page can ask for. Each action is a function of a visit, and of what was sent."""

from collections.abc import Callable

from sizemort_app.actions import fields, files, fitting, results
from sizemort_app.visit import Visit

Actions = dict[str, Callable[..., None]]  # by the name that is sent
_OF_FILES: Actions = {
    "paste": files.paste,
    "too_large": files.too_large,
    "example": files.add_example,
    "use": files.use_file,
    "split_sheets": files.split_sheets,
    "remove": files.remove,
    "show": files.show,
}
_OF_THE_FIT: Actions = {
    "type": fields.type_in,
    "choose": fields.choose,
    "type_instead": fields.type_instead,
    "tick": fields.tick,
    "set": fields.set_fields,
    "ask": fields.ask,
    "clear": fields.clear,
    "advise": fitting.advise,
    "fit": fitting.fit,
    "stop": fitting.stop,
}
_OF_RESULTS: Actions = {
    "open": results.open_result,
    "draw": results.draw,
    "again": results.again,
    "point": results.point,
    "follow": results.follow,
    "rename": results.rename,
    "ask_to_delete": results.ask_to_delete,
    "delete": results.delete,
    "remedy": fitting.remedy,
}
# By the part of the page in which a refusal is shown.
_ACTIONS = {"files": _OF_FILES, "fit": _OF_THE_FIT, "results": _OF_RESULTS}


def act(visit: Visit, name: str, *arguments: object) -> None:
    """Do what the page asks, and show the outcome."""
    visit.passing.notices, visit.passing.deleting = [], ""
    part = next((part for part, own in _ACTIONS.items() if name in own), "files")
    with visit.guarded(part):
        _ACTIONS[part][name](visit, *arguments)
    visit.changed()
