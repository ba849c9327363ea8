"""The web app. It serves the empty page at once, and loads sizemort while the browser loads."""

import threading
from pathlib import Path

from shiny import App, Inputs, Outputs, Session, ui
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

import sizemort

_STATIC = Path(__file__).with_name("static")
_REPORT_STYLE = Path(sizemort.__file__).with_name("render") / "templates/report.css"


def _load() -> None:
    from sizemort_app import views

    views.get_ready()


def page_app(work: Path | None) -> Starlette:
    """Make the app. With no folder to work in, each tab gets a temporary one."""

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        loading.join()
        from sizemort_app.session import connect

        connect(work, input, session)

    async def transfer(request: Request) -> Response:
        loading.join()
        from sizemort_app.transfers import transfer

        return await transfer(request)

    assets = {"/static": _STATIC, "/report.css": _REPORT_STYLE}
    page = App(ui.page_html(_STATIC / "index.html"), server, static_assets=assets)
    loading = threading.Thread(target=_load, daemon=True)
    loading.start()
    files = Route("/files/{visit}", transfer, methods=["GET", "POST"])
    return Starlette(routes=[files, Mount("/", page)])
