"""A thread that carries messages from the audio thread's ring to the system's ports."""

import threading
import time

from plugin_bridge.dsp.ring import Reader
from plugin_bridge.midi import wire
from plugin_bridge.midi.ports import Ports

POLL_S = 0.0005  # the audio thread may not wake another, since that can block


class Pump:
    def __init__(self, messages: Reader, ports: Ports) -> None:
        self._messages, self._ports, self._is_running = messages, ports, True
        self._thread = threading.Thread(target=self._run, name="midi-pump", daemon=True)
        self._thread.start()

    def _carry(self) -> None:
        dropped = self._messages.dropped
        rows = self._messages.read().tolist()
        if self._messages.dropped != dropped:  # a note-off may have been among them
            self._ports.release()
        for message in wire.midi_of(rows):
            self._ports.send(message)

    def _run(self) -> None:
        while self._is_running:
            self._carry()
            time.sleep(POLL_S)
        self._carry()

    def close(self) -> None:
        """Sends what is left first."""
        self._is_running = False
        self._thread.join()
