"""A real jackd on its dummy driver, with a player at one end and a listener at the other."""

import os
import subprocess
from collections import deque

import mido
import numpy as np

from tests.support import needs
from tests.support.running import wait_until

RATE, BUFFER = 48_000, 256


class JackServer:
    def __init__(self):
        self._program, self._clients = needs.program("jackd", "jackd2"), []

    def start(self, rate=RATE):
        name = os.environ["JACK_DEFAULT_SERVER"]
        # Synchronous, and patient, so that a busy machine delays cycles but skips no client.
        server = [self._program, "-n", name, "-r", "-S", "-t", "500"]
        driver = ["-d", "dummy", "-r", str(rate), "-p", str(BUFFER)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen([*server, *driver], **quiet)
        self.patch = wait_until(lambda: self._try_client("patch"), "jackd")
        self.patch.activate()

    def _try_client(self, name):
        import jack

        jack.set_error_function(lambda _: None)
        try:
            self._clients.append(jack.Client(name, no_start_server=True))
        except jack.JackError:
            return None
        return self._clients[-1]

    def client(self, name):
        return wait_until(lambda: self._try_client(name), f"the client {name}")

    def ports(self, pattern="", **kind):
        return [port.name for port in self.patch.get_ports(pattern, **kind)]

    def connect(self, source, sink):
        wait_until(lambda: {source, sink} <= set(self.ports()), f"{source} and {sink}", 120)
        self.patch.connect(source, sink)

    def peers(self, port):
        return [other.name for other in self.patch.get_all_connections(port)]

    def stop(self, kill=False):
        while self._clients:
            self._clients.pop().close()
        self._process.kill() if kill else self._process.terminate()
        self._process.wait(20)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Player:
    """Ports player:out and player:pedals."""

    def __init__(self, server, name="player"):
        self.client = server.client(name)
        self._out = self.client.outports.register("out")
        self._pedals = self.client.midi_outports.register("pedals")
        self._blocks, self._messages, self._turns = deque(), deque(), deque()
        self.cycle_start = -BUFFER  # counted here, because JACK's own clock jumps on an xrun
        self.sound_start = None
        self.client.set_process_callback(self._process)
        self.client.activate()

    def _process(self, frames):
        self.cycle_start += frames
        if self._blocks and self.sound_start is None:
            self.sound_start = self.cycle_start
        self._out.get_array()[:] = self._blocks.popleft() if self._blocks else 0
        self._pedals.clear_buffer()
        if self._turns:
            self._turn_start = self.cycle_start
            self._messages.extend(self._turns.popleft())
        while self._messages:
            self._pedals.write_midi_event(0, self._messages.popleft().bytes())

    def begin(self, audio):
        self._blocks.extend(np.pad(audio, (0, -len(audio) % BUFFER)).reshape(-1, BUFFER))

    def play(self, audio):
        self.begin(audio)
        wait_until(lambda: not self._blocks, "the end of the sound", 60)

    def send_in_turn(self, turns):
        """One list of messages a cycle. Gives the frame of the last."""
        self._turns.extend(turns)
        wait_until(lambda: not self._turns, "the last message", 60)
        return self._turn_start

    def send(self, kind, **fields):
        self._messages.append(mido.Message(kind, **fields))


class Listener:
    """Ports NAME:midi and NAME:audio. With a player, each message's time is its frame.

    `messages` and `audio` are copies of what is still growing: to compare parts, read them once.
    """

    def __init__(self, server, name="listener", player=None):
        self.client, self._player = server.client(name), player
        self._midi = self.client.midi_inports.register("midi")
        self._audio = self.client.inports.register("audio")
        self._events, self._blocks = [], []
        self.client.set_process_callback(self._process)
        self.client.activate()
        wait_until(lambda: self._blocks, "the listener's first block")

    def _process(self, _frames):
        start = self._player.cycle_start if self._player else 0
        self._events += [
            (start + at, bytes(data)) for at, data in self._midi.incoming_midi_events()
        ]
        self.first_frame = start - BUFFER * len(self._blocks)  # of `audio`, on the player's clock
        self._blocks.append(self._audio.get_array().copy())

    @property
    def messages(self):
        return [mido.Message.from_bytes(data, time=frame) for frame, data in list(self._events)]

    @property
    def audio(self):
        return np.concatenate(self._blocks[:])

    def latest(self, frames):
        return np.concatenate(self._blocks[-frames // BUFFER :])

    def hears(self, kind, times=1, **fields):
        def found():
            fits = [
                m for m in self.messages if m.type == kind and fields.items() <= vars(m).items()
            ]
            return len(fits) >= times

        return wait_until(found, lambda: f"{kind} {fields} among {self.messages}")
