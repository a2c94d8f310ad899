"""A real PipeWire with no devices, and a client that plays to it and listens."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import needs
from tests.support.running import running, wait_until

CONFIGURATION = """
context.properties = {
    core.daemon = true  core.name = pipewire-0  support.dbus = false
    default.clock.rate = 48000  default.clock.quantum = 1024  default.clock.min-quantum = 32
}
context.spa-libs = {
    support.* = support/libspa-support  audio.convert.* = audioconvert/libspa-audioconvert
}
context.modules = [
    { name = libpipewire-module-protocol-native } { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory } { name = libpipewire-module-client-node }
    { name = libpipewire-module-access } { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory }
]
context.objects = [
    { factory = metadata  args = { metadata.name = default } }
    { factory = spa-node-factory  args = {
        factory.name = support.node.driver  node.name = Clock
        node.group = pipewire.dummy  priority.driver = 20000 } }
]
"""
# In a process of its own, since a process can load only one JACK library.
BAND = """
import sys, jack, numpy
client, audio = jack.Client("band"), numpy.fromfile(sys.argv[1], "f4")
out = client.outports.register("out", is_physical=True)
ears, place = client.midi_inports.register("ears"), [0]

@client.set_process_callback
def play(frames):
    out.get_array()[:] = audio.take(numpy.arange(place[0], place[0] + frames), mode="wrap")
    place[0] += frames
    for _, data in ears.incoming_midi_events():
        if bytes(data)[0] == 0x90:
            print(f"note {bytes(data)[1]} in {frames} at {client.samplerate}", flush=True)

with client:
    print("ready", flush=True)
    sys.stdin.read()
"""


class PipeWire:
    def __init__(self, monkeypatch):
        self._program = needs.program("pipewire", "pipewire")
        self._wrapper = needs.program("pw-jack", "pipewire-jack")
        self._folder = tempfile.TemporaryDirectory()  # a socket's path must be short
        monkeypatch.setenv("XDG_RUNTIME_DIR", self._folder.name)

    def set(self, key, value):
        command = ["pw-metadata", "-n", "settings", "0", key, str(value)]
        subprocess.run(command, check=True, capture_output=True)

    def asked_by(self, name):
        nodes = json.loads(subprocess.check_output(["pw-dump"]))
        found = ((node.get("info") or {}).get("props") or {} for node in nodes)
        return next(own["node.latency"] for own in found if own.get("node.name") == name)

    def band(self, audio):
        path = Path(self._folder.name, "audio")
        audio.tofile(path)
        loose = os.environ | {"PIPEWIRE_PROPS": "{ node.lock-quantum = false }"}
        return running("-c", BAND, path, command=[self._wrapper, sys.executable], env=loose)

    def __enter__(self):
        path = Path(self._folder.name, "test.conf")
        path.write_text(CONFIGURATION)
        self._process = subprocess.Popen([self._program, "-c", path], stderr=subprocess.DEVNULL)
        wait_until(path.with_name("pipewire-0").exists, "PipeWire")
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait(20)
        self._folder.cleanup()
