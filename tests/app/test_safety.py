"""What the server refuses, tried on a server that the tests start."""

import base64
import hashlib
import http.client
import io
import json
import os
import shutil
import socket
import urllib.request
import zipfile
from pathlib import Path

import psutil
import pytest

from app_support import running
from sizemort.errors import InputError
from sizemort.store.folder import load_result
from sizemort.tables.limits import FILE_BYTES
from sizemort_app import guard, uploads
from sizemort_app.workspace import Workspace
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
    path, size = f"/{server.key}/files/a", {"Content-Length": str(FILE_BYTES + 1)}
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


def test_a_folder_that_cannot_be_used_is_named(cli, ig_run):
    pytest.importorskip("shiny")
    assert "it is a file" in cli.refuses("app", write("a.csv", "1"), no_browser=True)
    assert "it is one result" in cli.refuses("app", ig_run, no_browser=True)
    assert "takes no folder" in cli.refuses("app", "work", temporary=True)


def test_only_the_scripts_of_the_empty_page_may_run(server):
    digest = base64.b64encode(hashlib.sha256(b"new = 1").digest()).decode()
    page = b'<script src="a.js"></script><script type="module">new = 1</script>'
    assert f"'self' 'sha256-{digest}';" in guard.policy("a", page)["Content-Security-Policy"]
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.link) as answer:
        allowed = answer.headers["Content-Security-Policy"]
        assert allowed == guard.policy(server.host, answer.read())["Content-Security-Policy"]


@pytest.mark.parametrize("name", ["../up.csv", "a\\b.csv", "-", "..", "numpy.py", "matplotlibrc"])
def test_a_files_name_is_only_a_name(tmp_path, name):
    (place := tmp_path / "visit").mkdir()
    saved, _ = Workspace(place).add_file(uploads.file_name(name), b"1")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [place / saved]
    assert saved.endswith((".csv", ".txt"))


def test_saved_results_lead_nowhere_else(ig_run):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("run/run.json", "run/../../out.csv", "/top.csv"):
            archive.writestr(name, "{}")
    ((name, files),) = uploads.sorted_out({"run.zip": content.getvalue()}).results
    assert (name, sorted(files)) == ("run", ["__/__/out.csv", "run.json"])

    manifest = json.loads((ig_run / "run.json").read_text("utf-8"))
    manifest["files"]["data/../../own.csv"] = {"text_columns": []}
    write(ig_run / "run.json", json.dumps(manifest))
    with pytest.raises(InputError, match="outside it"):
        load_result(ig_run)


@pytest.mark.skipif(os.name == "nt", reason="a link needs a privilege there")
def test_no_link_is_followed(ig_run):
    own = write("own.csv", "length\n1\n").resolve()
    shutil.copytree(ig_run, "work/copy")
    links = {"file.csv": own, "run": ig_run, "up": own.parent, "copy/data/more.csv": own}
    for name, target in links.items():
        Path("work", name).symlink_to(target)
    workspace = Workspace(Path("work"))
    assert (workspace.files, list(workspace.results)) == ([], ["copy"])
    for name in (*links, "copy", "up/own.csv", "../own.csv", str(own), "", "."):
        with pytest.raises(InputError):
            workspace.path(name)
    assert workspace.add_file("file.csv", b"new") == ("file-2.csv", "")
    assert own.read_text() == "length\n1\n"


def test_a_report_can_do_nothing_on_the_page():
    reports = pytest.importorskip("sizemort_app.reports")
    bad = """<button data-act='["delete"]'>a</button><script>b</script><p id="fit" onclick="c">"""
    figure = '<figure><img src="http://a.invalid/"><img src="files/a"></figure>'
    found = reports.inert_parts(f"<body>{figure}<h2>Tables</h2>{bad}")
    assert found == "<figure><img><img></figure><h2>Tables</h2>a<p></p>"


@pytest.mark.slow
def test_the_page_can_name_nothing_on_the_machine(tab, server):
    own = write("own.csv", (EXAMPLES / "ig/pre.csv").read_bytes()).resolve()
    tab.act("use", str(own))
    assert "is not in the folder of this page" in tab.text("#added")
    tab.add(EXAMPLES / "winters/winters.csv")
    tab.ask(SELECTION)
    tab.act("set", "", {"pre": str(own)})
    assert "is not on the page" in tab.text("#buttons")
    for name, value in (("priors", str(own)), ("in_group", [f"north:priors={own}"])):
        tab.act("set", "", {"priors": "", "by": ["site"], name: value})
        field, message = tab.refused()
        assert (field, "chosen from its list" in message) == (name, True)
    for name in ("config", "out", "scheduler", "in_file"):
        for place in ("winters.csv", ""):
            tab.act("set", place, {name: "anything"})
            assert f"There is no field '{name}' here." in tab.text("#buttons")
    assert tab.inner_text("#result") == ""

    address = f"{server.link}files/{tab.evaluate('visit')}?name="
    for name, expected in (("winters.csv", 200), (own, 404), ("../own.csv", 404), ("", 404)):
        assert tab.request.get(f"{address}{name}").status == expected


@pytest.mark.slow
def test_a_fault_of_ours_is_logged_and_owned(kept, open_tab):
    tab = open_tab(kept)
    tab.act("show")  # with no file, as no page of ours would send it
    assert "That is our fault" in tab.text("#buttons") + tab.text("#added")
    tab.close()
    assert "Traceback" in kept.interrupt()


@pytest.mark.slow
def test_names_headers_and_labels_stay_text(tab):
    markup = "<img src=x onerror=alert(1)>'"
    rows = (EXAMPLES / "winters/winters.csv").read_text().replace("north", markup)
    tab.add(Path(write("a&b'{{7}}.csv", rows.replace("site", f"<b>{markup}", 1))))
    tab.get_by_label(f"Rows to keep, by <b>{markup}").select_option(markup)
    tab.settle()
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
    with running(scratch := tmp_path_factory.mktemp("own"), "--temporary") as server:
        tab = open_tab(server)
        tab.add(EXAMPLES / "winters/winters.csv")
        tab.ask(SELECTION)
        tab.act("set", "", {"by": ["site", "year"], "draws": "1000000"})
        tab.click("#fit")
        deep = wait_until(lambda: [one for one in server.workers() if one.children()])
        deep[0].kill()
        tab.get_by_text("The work ended abruptly").wait_for()
        tab.click("#fit")
        wait_until(lambda: [one for one in server.workers() if one.children()])
        workers = server.workers()
        assert list(scratch.rglob("winters.csv"))
        tab.route("**/*", lambda route: None)  # or it would keep trying to reach the server
        assert (server.interrupt(), server.process.returncode) == ("Interrupted.\n", 130)
    wait_until(lambda: all(map(is_gone, workers)), 3)
    assert not list(scratch.iterdir())
