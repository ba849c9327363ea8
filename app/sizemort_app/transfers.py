"""Uploads and downloads. An upload is only ever bytes and a name, never a path on this machine."""

from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response

from sizemort.errors import InputError
from sizemort_app.actions.files import receive
from sizemort_app.session import VISITS

_MOST_FILES = 100_000  # a batch has a dozen for each group


async def transfer(request: Request) -> Response:
    """Take the files that are posted; or give the file, or zipped folder, that `name` names."""
    if not (visit := VISITS.get(request.path_params["visit"])):
        return PlainTextResponse("This page is out of date. Reload it.", 404)
    if request.method == "POST":
        async with request.form(max_files=_MOST_FILES) as form:
            sent = [one for one in form.getlist("file") if isinstance(one, UploadFile)]
            receive(visit, {one.filename or "": await one.read() for one in sent})
        return PlainTextResponse("Received.")
    name = request.query_params.get("name", "")
    try:
        path = visit.workspace.path(name)
    except InputError as error:
        return PlainTextResponse(str(error), 404)
    if path.is_file():
        return FileResponse(path, filename=path.name, media_type="application/octet-stream")
    attachment = {"Content-Disposition": "attachment"}
    return Response(visit.workspace.zipped(name), headers=attachment, media_type="application/zip")
