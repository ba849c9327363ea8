"""Refuse every request that does not come from the page that the printed link opens."""

import base64
import hashlib
import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sizemort.tables.limits import FILE_BYTES

_SCRIPT = re.compile(rb"<script\b[^>]*>(.*?)</script>", re.DOTALL | re.IGNORECASE)


def policy(host: str, page: bytes) -> dict[str, str]:
    """Return headers that allow no script but our files, and any that are written in `page`.

    That is the page before any user's text is in it, so those can only be Shiny's own.
    """
    digests = (hashlib.sha256(script).digest() for script in _SCRIPT.findall(page) if script)
    scripts = "".join(f" 'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return {
        "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' "
        f"'unsafe-inline'; script-src 'self'{scripts}; connect-src 'self' ws://{host}; "
        "form-action 'none'; frame-ancestors 'none'",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-store",
    }


def guarded(app: ASGIApp, host: str, key: str) -> ASGIApp:
    """Wrap an app so that it answers only requests with the right key, host and origin.

    The key begins each path, as a cookie would also be sent to this machine's other ports.
    """
    host, prefix = host.removesuffix(":80"), f"/{key}"

    def refusal(scope: Scope) -> PlainTextResponse | None:
        headers, start = Headers(scope=scope), scope["path"][: len(prefix) + 1]
        if (
            headers.getlist("host") != [host]
            or headers.getlist("origin") not in ([], [f"http://{host}"])
            or not secrets.compare_digest(start.encode(errors="replace"), f"{prefix}/".encode())
        ):
            return PlainTextResponse("Open the whole link that `sizemort app` printed.", 403)
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > FILE_BYTES:
            return PlainTextResponse("The file is too large.", 413)
        return None

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        held: list[Message] = []

        async def send_with_policy(message: Message) -> None:
            """The headers wait for the start of the body, in which the empty page's scripts are."""
            if message["type"] == "http.response.start":
                held.append(message)
                return
            if held:
                page = message.get("body", b"") if scope["path"] == f"{prefix}/" else b""
                MutableHeaders(scope=held[0]).update(policy(host, page))
                await send(held.pop())
            await send(message)

        if not (refused := refusal(scope)):
            await app({**scope, "root_path": prefix}, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refused(scope, receive, send)

    return serve
