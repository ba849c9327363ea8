"""Stop, on a real server but with no browser, so that it is tried on every system."""

import json

import pytest

from support import is_gone, wait_until


class Connection:
    """Sends what the page's script would, and waits for words in what comes back."""

    def __init__(self, socket):
        self.socket, self.count = socket, 0
        self.send("init", {})

    def send(self, method, data):
        self.socket.send(json.dumps({"method": method, "data": data}))

    def act(self, *action, until):
        self.count += 1
        self.send("update", {"actions": [[self.count, *action]]})
        while until not in self.socket.recv(timeout=120):
            pass


@pytest.mark.slow
def test_stop_ends_the_fit_and_the_next_one_runs(server):
    client = pytest.importorskip("websockets.sync.client")
    address = f"ws://{server.host}/{server.key}/websocket/"
    with client.connect(address, origin=f"http://{server.host}", proxy=None, max_size=None) as one:
        page = Connection(one)
        page.act("example", "ig", until="Did small animals die")
        page.act("ask", "fit-ig", until="field-draws")
        page.act("set", "", {"draws": "1000000"}, until="1000000")
        page.act("fit", until="Sampling")
        before = server.workers()
        page.act("stop", until="Stopped.")
        wait_until(lambda: any(map(is_gone, before)), 10)
        # None is left running on its own, as the child of a launcher could be on Windows.
        wait_until(lambda: all(map(is_gone, set(before) - set(server.workers()))), 10)
        page.act("set", "", {"draws": "500"}, until="500")
        page.act("fit", until="Mean size rose from 45.79 to 47.99")
