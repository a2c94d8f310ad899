"""A running `live --panel`, reached as a browser or a program would reach it."""

import json
import re
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlsplit

from websockets.sync.client import connect

from tests.support.running import Running, running

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass
class Panel:
    live: Running
    address: str

    @property
    def host(self):
        return urlsplit(self.address).netloc

    @property
    def token(self):
        return parse_qs(urlsplit(self.address).query)["token"][0]

    def request(self, path, method="GET", body=None, **headers):
        connection = HTTPConnection(self.host, timeout=60)
        try:
            connection.request(
                method, path, body, {k.replace("_", "-"): v for k, v in headers.items()}
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def socket(self, **options):
        return connect(f"ws://{self.host}/{self.token}/socket", proxy=None, **options)


class Remote:
    """Speaks as the page does."""

    def __init__(self, socket):
        self._socket, self.state = socket, None
        self.until(lambda message: message["kind"] == "state")

    def until(self, fits):
        deadline = time.monotonic() + 60
        while True:
            assert time.monotonic() < deadline, "gave up waiting for the panel"
            message = json.loads(self._socket.recv(60))
            self.state = message if message["kind"] == "state" else self.state
            if fits(message):
                return message

    def ask(self, do, **fields):
        """The error's text, or None."""
        self._socket.send(json.dumps({"do": do, **fields}))
        return self.until(lambda message: message["kind"] == "answer")["error"]

    def await_state(self, fits):
        if not fits(self.state):
            self.until(lambda _: fits(self.state))
        return self.state


@contextmanager
def running_editor(*arguments, **options):
    with running("edit", *arguments, **options) as editor:
        editor.says("Ctrl-C")
        yield Panel(editor, re.search(r"Editor: (\S+)", editor.text)[1])


@contextmanager
def running_panel(*arguments, **options):
    with running("live", "--panel", *arguments, **options) as live:
        live.says("Panel: ")
        yield Panel(live, re.search(r"Panel: (\S+)", live.text)[1])
