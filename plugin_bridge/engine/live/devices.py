"""One choice of devices, opened as far as they are there, and the wait for the rest."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from plugin_bridge import device_names
from plugin_bridge.audio.backends import selection
from plugin_bridge.audio.backends.base import Backend
from plugin_bridge.audio.files.reading import Recording
from plugin_bridge.engine.live import live_engine
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.ports import PortNews, Ports
from plugin_bridge.midi.systems import VIRTUAL
from plugin_bridge.preset.choices import DeviceChoices

PORT_DRAIN_S = 0.05
CHECK_S = 0.2
LOOK_S = 1.0


class Devices:
    def __init__(
        self,
        choices: DeviceChoices,
        recording: Recording | None,
        may_wait_for: Callable[[str], bool],
        say: Callable[[str], None],
    ) -> None:
        """An output or a port that is absent raises BridgeError, unless it may be waited for."""
        self.choices, self._may_wait_for, self._say = choices, may_wait_for, say
        self._absent_output: str | None = None
        self._absent_ports: list[tuple[str, bool]] = []  # each with whether it is an output
        self._checked_at = self._looked_at = time.monotonic()
        self._recording, self.ports = recording, Ports()
        if recording and not choices.rate and not choices.wants_output:
            choices = choices.model_copy(update={"rate": round(recording.sample_rate)})
        with ExitStack() as undo:
            self.backend, self._reason = self._open_backend(choices)
            undo.callback(self.backend.close)
            live_engine.compiled()
            undo.pop_all()

    def _open_backend(self, choices: DeviceChoices) -> tuple[Backend, str]:
        listens = self._recording is None
        try:
            return selection.open_backend(choices, listens=listens)
        except BridgeError as error:
            if not (choices.output and self._may_wait_for(choices.output)):
                raise
            silent = choices.model_copy(update={"output": None, "monitor": False})
            opened = selection.open_backend(silent, listens=listens)
            self._absent_output = choices.output
            self._say(f"{error} Until it is there, nothing is heard, and MIDI is still sent.")
            return opened

    @property
    def missing(self) -> list[str]:
        names = [self._absent_output, *(name for name, _ in self._absent_ports)]
        return [name for name in names if name and name != VIRTUAL]

    @property
    def summary(self) -> str:
        source = self._recording.path.name if self._recording else self.backend.device
        return f"{source} · {self.backend.name} · {self.backend.sample_rate / 1000:g} kHz"

    def describe(self) -> None:
        backend = self.backend
        source = self._recording.path if self._recording else backend.device
        self._say(f"Audio: {backend.name} ({self._reason}).")
        self._say(f"Input: {source}, {backend.sample_rate:g} Hz, buffer {backend.buffer}.")
        for key, value in {"rate": backend.sample_rate, "buffer": backend.buffer}.items():
            if getattr(self.choices, key) not in (None, value):
                self._say(f"--{key} was not taken: {backend.name} has set it to {value:g}.")

    def _open_port(self, name: str, is_output: bool) -> None:
        """By the back end if it reaches that port, since it keeps each message's frame."""
        known = self.backend.midi_ports(is_output=is_output)
        if name != VIRTUAL and device_names.matches(name, known):
            self.backend.connect_midi(name, is_output=is_output)
        else:
            self.ports.add(name, known, is_output=is_output)

    def open_ports(self, *, needs_output: bool) -> None:
        choices, backend = self.choices, self.backend
        is_default = not choices.midi_out and not backend.has_midi_port
        wanted = [(name, True) for name in ([VIRTUAL] if is_default else choices.midi_out)]
        for name, is_output in wanted + [(name, False) for name in choices.midi_in]:
            try:
                self._open_port(name, is_output)
            except BridgeError as error:
                is_spare = is_default and is_output and not needs_output
                if not (is_spare or self._may_wait_for(name)):
                    raise
                self._absent_ports.append((name, is_output))
                self._say(f"{error} {'No MIDI is sent.' if name == VIRTUAL else 'Waiting for it.'}")
        if labels := ["JACK port midi_out"] * backend.has_midi_port + self.ports.labels:
            self._say(f"Ready: {', '.join(labels)}.")

    def _look_for_absent(self) -> PortNews:
        news = PortNews.NONE
        for name, is_output in list(self._absent_ports):
            with suppress(BridgeError):
                self._open_port(name, is_output)
                self._absent_ports.remove((name, is_output))
                self._say(f'The MIDI port "{name}" is there now.')
                news |= PortNews.NEW_LISTENER if is_output else news
        with suppress(BridgeError):
            if self._absent_output and self.backend.add_outputs(self._absent_output):
                self._say(f'The output "{self._absent_output}" is there now.')
                self._absent_output = None
        return news

    def tend(self) -> PortNews:
        """While the back end runs."""
        news, now_s = self.backend.tend(self._say), time.monotonic()
        if now_s > self._checked_at + CHECK_S:
            self._checked_at = now_s
            news |= self.ports.check(self._say)
        if now_s > self._looked_at + LOOK_S:
            self._looked_at = now_s
            news |= self._look_for_absent()
        return news

    def close(self) -> None:
        self.ports.release()
        time.sleep(PORT_DRAIN_S if self.ports.has_outputs else 0)
        self.ports.close()
        self.backend.close()
