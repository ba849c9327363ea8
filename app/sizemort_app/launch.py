"""Listen on this machine alone, and leave nothing behind but the user's work."""

import asyncio
import os
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from importlib.util import find_spec
from pathlib import Path

from sizemort.errors import InputError, SizemortError, mention

LOOPBACK = "127.0.0.1"
USUAL_FOLDER = Path("sizemort-work")


def serve(folder: Path | None, is_temporary: bool, port: int, open_browser: bool) -> None:
    """Serve the page until Ctrl-C. Port 0 is any that is free."""
    if folder and is_temporary:
        raise InputError(f"{mention('temporary')} keeps nothing, so it takes no folder. Give one.")
    if not all(map(find_spec, ("shiny", "nh3"))):
        raise SizemortError(
            "The app needs Shiny and nh3. In the folder of sizemort's source, install them with: "
            'pip install ".[app]"'
        )
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Choose another, or leave out "
            f"{mention('port')}."
        ) from None
    work, kept = (None, "Nothing is kept.") if is_temporary else _work_folder(folder)
    host, key = f"{LOOPBACK}:{listener.getsockname()[1]}", secrets.token_urlsafe(24)
    link = f"http://{host}/{key}/"
    print(f"sizemort is at {link}\n{kept} Keep the link to yourself. Ctrl-C ends it.", flush=True)
    if open_browser:  # it loads while the server does
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with listener, tempfile.TemporaryDirectory(prefix="sizemort-app-") as scratch:
        tempfile.tempdir = scratch  # so that no copy of an upload outlasts the app
        asyncio.run(_run(listener, host, key, work))


def _work_folder(named: Path | None) -> tuple[Path | None, str]:
    """Make the folder in which work is kept. Return it, with a sentence that says so."""
    folder = (named or USUAL_FOLDER).resolve()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        problem = "" if os.access(folder, os.W_OK) else "it is read-only"
    except OSError as error:
        problem = "it is a file" if folder.is_file() else str(error.strerror)
    if (folder / "run.json").exists() or (folder / "batch.json").exists():
        problem = "it is one result. Give the folder that holds it"
    if problem and named:
        raise InputError(f"No work can be kept in {named}: {problem}.")
    if problem:
        return None, f"Nothing is kept, as {folder} cannot be used: {problem}."
    return folder, f"Your work is kept in {folder}."


async def _run(listener: socket.socket, host: str, key: str, work: Path | None) -> None:
    import uvicorn

    from sizemort_app.guard import guarded
    from sizemort_app.server import page_app
    from sizemort_app.worker import end_all

    page = guarded(page_app(work), host, key)
    config = uvicorn.Config(page, log_level="error", lifespan="off", timeout_graceful_shutdown=2)
    try:
        await uvicorn.Server(config).serve([listener])
    finally:
        await end_all()
