"""What the server refuses, tried on a server that the tests start."""

import http.client
import io
import json
import socket
import zipfile
from pathlib import Path

import psutil
import pytest

from app_support import running
from sizemort.errors import InputError
from sizemort.store.folder import load_result
from sizemort.tables.limits import FILE_BYTES
from sizemort_app import folder
from support import EXAMPLES, IS_WINE, is_gone, wait_until, write

SELECTION = "Did small animals die more over winter?"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def status(server, path, headers, method="GET"):
    connection = http.client.HTTPConnection(server.host, timeout=60)
    connection.request(method, path, headers=headers)
    try:
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("path", "headers", "accepted"),
    [("", {}, 200), ("static/page.js", {}, 200), ("websocket/", UPGRADE, 101)],
)
def test_only_the_printed_link_is_served(server, path, headers, accepted):
    own = f"/{server.key}/{path}"
    assert status(server, own, headers | {"Origin": f"http://{server.host}"}) == accepted
    for other in (f"/{path}", f"/{server.key[:-1]}/{path}", f"/{server.key}x/{path}"):
        assert status(server, other, headers) == 403
    for other in ({"Host": "a.invalid"}, {"Origin": "http://a.invalid"}, {"Origin": "null"}):
        assert status(server, own, headers | other) == 403


@pytest.mark.skipif(IS_WINE, reason="Wine lists no connections")
def test_it_listens_on_loopback_alone(server):
    # On Windows, a virtual environment's Python starts the real one as its child.
    processes = [psutil.Process(server.process.pid), *server.workers()]
    connections = [one for process in processes for one in process.net_connections()]
    assert {one.laddr.ip for one in connections if one.status == "LISTEN"} == {"127.0.0.1"}


def test_an_upload_past_the_readers_limit_is_refused_unread(server):
    path, size = f"/{server.key}/session/a/upload/b", {"Content-Length": str(FILE_BYTES + 1)}
    assert status(server, path, size, "POST") == 413


def test_a_port_in_use_is_named(cli):
    pytest.importorskip("shiny")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} cannot be used" in cli.refuses("app", port=port, no_browser=True)


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr("sizemort_app.launch.find_spec", lambda name: None)
    result = cli("app")
    assert (result.exit_code, 'pip install ".[app]"' in result.stderr) == (1, True)


@pytest.mark.parametrize("name", ["../up.csv", "a\\b.csv", "-", "..", "numpy.py", "matplotlibrc"])
def test_a_files_name_is_only_a_name(tmp_path, name):
    (place := tmp_path / "visit").mkdir()
    saved = folder.add_file(place, name, b"1")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [place / saved]
    assert saved.endswith((".csv", ".txt"))


def test_saved_results_lead_nowhere_else(tmp_path, ig_run):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("run/run.json", "run/../../out.csv", "/top.csv"):
            archive.writestr(name, "{}")
    (place := tmp_path / "a/visit").mkdir(parents=True)
    name = folder.add_results(place, {"run.zip": content.getvalue()})
    assert all(place / name in path.parents for path in (tmp_path / "a").rglob("*.*"))

    manifest = json.loads((ig_run / "run.json").read_text("utf-8"))
    manifest["files"]["data/../../own.csv"] = {"text_columns": []}
    write(ig_run / "run.json", json.dumps(manifest))
    with pytest.raises(InputError, match="outside it"):
        load_result(ig_run)


@pytest.mark.slow
def test_the_page_can_name_nothing_on_the_machine(tab, server):
    own = write("own.csv", (EXAMPLES / "ig/pre.csv").read_bytes()).resolve()
    tab.evaluate(
        "file => Shiny.setInputValue('uploads', [file])", {"name": "a.csv", "datapath": str(own)}
    )
    tab.get_by_text("The upload failed").wait_for()
    assert own.exists()
    tab.add(EXAMPLES / "ig/pre.csv", EXAMPLES / "ig/post.csv")
    tab.ask(SELECTION)
    for name, value in (("priors", str(own)), ("pre", str(own)), ("post", "-")):
        tab.act(
            "set", "question", {"pre": "pre.csv", "post": "post.csv", "priors": "", name: value}
        )
        tab.act("fit")
        tab.locator(f"[data-name={name}] .problem", has_text="chosen from its list").wait_for()
    for name in ("config", "out", "scheduler"):
        for scope in ("file", "question"):
            tab.act("set", scope, {name: "anything"})
            tab.get_by_text(f"There is no option '{name}' here.").wait_for()
    assert tab.inner_text("#result") == ""

    tab.act("set", "question", {"post": "post.csv", "priors": ""})
    tab.fit("ig")
    address = tab.get_attribute("a[download='ig.zip']", "href")
    for name, expected in (("summary.csv", 200), (own, 404), ("../pre.csv", 404)):
        assert tab.request.get(f"{server.link}{address}&file={name}").status == expected


@pytest.mark.slow
def test_names_headers_and_labels_stay_text(tab):
    markup = "<img src=x onerror=alert(1)>'"
    rows = (EXAMPLES / "winters/winters.csv").read_text().replace("north", markup)
    tab.add(Path(write("a&b'{{7}}.csv", rows.replace("site", f"<b>{markup}", 1))))
    tab.get_by_label(f"Rows to keep, by <b>{markup}").select_option(markup)
    tab.get_by_label("Rows to keep, by year").select_option(index=1)
    tab.ask(SELECTION)
    tab.fit("ig")
    assert f"<b>{markup}={markup}" in tab.inner_text("article")
    assert tab.locator("img[src=x], th b").count() == 0


@pytest.mark.slow
def test_a_file_past_the_limit_gets_the_readers_message(tab):
    with Path("huge.csv").open("wb") as file:
        file.truncate(FILE_BYTES + 1)
    tab.get_by_label("Or choose files").set_input_files("huge.csv")
    assert "huge.csv is larger than 500 MB" in tab.inner_text("#added .problem")


@pytest.mark.slow
def test_a_lost_worker_ends_nothing_else_and_ctrl_c_leaves_nothing(open_tab, tmp_path_factory):
    with running(scratch := tmp_path_factory.mktemp("own")) as server:
        tab = open_tab(server)
        tab.add(EXAMPLES / "winters/winters.csv")
        tab.ask(SELECTION)
        tab.act("set", "question", {"by": ["site", "year"], "draws": 1_000_000})
        tab.click("#fit")
        deep = wait_until(lambda: [one for one in server.workers() if one.children()])
        deep[0].kill()
        tab.get_by_text("The work ended abruptly").wait_for()
        tab.click("#fit")
        wait_until(lambda: [one for one in server.workers() if one.children()])
        workers = server.workers()
        assert list(scratch.rglob("winters.csv"))
        assert (server.interrupt(), server.process.returncode) == ("Interrupted.\n", 130)
    wait_until(lambda: all(map(is_gone, workers)), 3)
    assert not list(scratch.iterdir())
