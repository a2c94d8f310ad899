"""Only the page that holds the address gets in, and it gets no further than it needs to."""

import json
import os
import signal
import socket
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from plugin_bridge.panel import guard, routes
from plugin_bridge.panel.takes.routes import LARGEST_BYTES
from tests.support.panel import Remote
from tests.support.running import run
from tests.support.sounds import line, write


def test_a_request_needs_the_token_our_host_and_our_origin(serve):
    panel = serve()
    own, port = f"/{panel.token}", panel.host.split(":")[1]
    status, page, headers = panel.request(f"/?token={panel.token}")
    assert (status, b"<canvas" in page) == (200, True)
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert panel.request(f"{own}/main.js", Origin=f"http://{panel.host}")[0] == 200
    assert panel.request(f"{own}/main.js", Host=f"localhost:{port}")[0] == 200
    for method, path in (("GET", "/"), ("GET", "/main.js"), ("POST", "/transcribe")):
        for wrong in (
            path,
            f"{path}?token=",
            f"{path}?token={panel.token[:-1]}",
            f"{path}?token=%ff",
        ):
            assert panel.request(wrong, method)[0] == 403
        for origin in ("http://other.example", "null", "http://127.0.0.1", f"https://{panel.host}"):
            assert panel.request(own + path, method, Origin=origin)[0] == 403
        for host in ("other.example", f"other.example:{port}", "127.0.0.1", ""):
            status, text, _ = panel.request(own + path, method, Host=host)
            assert (status, panel.token.encode() in text) == (403, False)
    for path in ("/../routes.py", "/..%2Froutes.py", "/routes.py"):
        assert panel.request(own + path)[0] == 404


def test_so_does_the_socket(serve):
    panel = serve()
    address = ("127.0.0.1", int(panel.host.split(":")[1]))
    attempts = [
        lambda: connect(f"ws://{panel.host}/socket", proxy=None),
        lambda: panel.socket(origin="http://other.example"),
        lambda: connect(
            f"ws://other.example/{panel.token}/socket", sock=socket.create_connection(address)
        ),
    ]
    for attempt in attempts:
        with pytest.raises(InvalidStatus, match="403"), attempt():
            pass
    with panel.socket(origin=f"http://{panel.host}") as allowed:
        assert Remote(allowed).state["preset"] == "guitar"


def test_it_listens_on_loopback_alone_with_a_new_token_each_time(serve):
    first, second = serve(), serve()
    assert first.token != second.token
    port = int(first.host.split(":")[1])
    listening = [row.split()[1] for row in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    assert {place for place in listening if place.endswith(f":{port:04X}")} == {
        f"0100007F:{port:04X}"
    }
    assert run("live", "--panel-port", port).is_one_error("--panel-port", "in use")


def test_sizes_and_rates_are_limited(serve):
    panel = serve()
    too_long = {"Content_Length": str(LARGEST_BYTES + 1)}
    assert panel.request(f"/{panel.token}/transcribe", "POST", b"RIFF", **too_long)[0] == 413
    with panel.socket() as flooding, pytest.raises(ConnectionClosed, match="1009"):
        Remote(flooding).ask("choose", name="x" * 20_000)
    held = [panel.socket().__enter__() for _ in range(routes.MOST_PAGES)]
    with pytest.raises(InvalidStatus), panel.socket():
        pass
    for one in held:
        one.close()
    asked = (panel.request(f"/{panel.token}/icon.svg")[0] for _ in range(20 * guard.REQUEST_BURST))
    assert 429 in asked


def test_the_page_can_name_no_file_and_no_code(serve, tmp_path):
    outside = write(tmp_path / "private.wav", line([45]))
    (tmp_path / "other.toml").write_text('extends = "bass"')
    with serve().socket() as own:
        remote = Remote(own)
        now = {k: v for k, v in remote.state["choices"].items() if k not in ("preset", "rate")}
        refusals = [
            remote.ask("set", key="rack.effects", value=["x.clap"]),
            remote.ask("set", key="tracking.weights", value=str(outside)),
            remote.ask("add", plugin=str(tmp_path / "x.clap")),
            remote.ask("choose", name=str(tmp_path / "other.toml")),
            remote.ask("connect", **now | {"input": str(outside)}),
            remote.ask("remove", slot=3),
            remote.ask("run", command="ls"),
            *(
                remote.ask("save", name=n)
                for n in ("../up", "/tmp/x", "a.toml", "..", "", "a\\b", "nul")
            ),
        ]
        assert all(refusals), refusals
        own.send(b"\xff")
        assert "not understood" in remote.until(lambda m: m["kind"] == "answer")["error"]
        assert "0 to 1" in remote.ask("set", key="tracking.sureness", value=7)
        assert remote.ask("set", key="midi.channel", value=2) is None
        assert remote.state["settings"]["tracking.sureness"] == 0.3
    assert list(Path(os.environ["PLUGIN_BRIDGE_HOME"]).rglob("*.toml")) == []


def test_a_page_that_reads_nothing_holds_nothing_up(serve, tmp_path):
    panel = serve("--input", write(tmp_path / "a.wav", line([45, 50])), "--loop")
    with panel.socket(max_queue=1, close_timeout=0) as stuck:
        stuck.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        for _ in range(400):
            stuck.send(json.dumps({"do": "revert"}))
        panel.live.says("velocity", panel.live.text.count("velocity") + 6)
        with panel.socket() as other:
            assert Remote(other).ask("panic") is None
        assert panel.live.finish(signal.SIGTERM) == 0
    assert "Traceback" not in panel.live.text
