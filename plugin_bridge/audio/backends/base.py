"""What every sound system must do for the live engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import mido

from plugin_bridge.dsp import native
from plugin_bridge.dsp.native import VOID, WORD
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi.ports import PortNews
from plugin_bridge.midi.wire import Outbox
from plugin_bridge.preset.choices import DeviceChoices

Say = Callable[[str], None]
DEFAULT_RATE, DEFAULT_BUFFER = 48_000, 128
CYCLE = (WORD, WORD, WORD, WORD)
call_cycle = native.function_at(VOID, *CYCLE)


class UnavailableError(BridgeError):
    """This sound system cannot be used here, though another might."""


class LostForGoodError(BridgeError):
    """Waiting will not bring the device back."""


@dataclass(frozen=True)
class Engine:
    """The compiled `cycle(state, left, right, count)`. It hears `left`, and fills both."""

    cycle: int
    state: int
    outbox: Outbox


@dataclass(frozen=True)
class Device:
    backend: str
    driver: str
    name: str
    inputs: int | None  # None where the driver does not tell
    outputs: int | None
    sample_rate: float | None
    latency_ms: float | None


class Backend(ABC):
    """Opened, started and closed from one thread, as often as its device comes and goes."""

    name: str
    device = ""
    sample_rate: float
    buffer: int
    input_s: float  # from the socket to the tracker
    output_s = 0.0  # and from there to the other socket
    server = ""
    has_midi_port = False
    is_steady = False  # its buffers never come in bursts

    def __init__(self, choices: DeviceChoices, *, listens: bool) -> None:
        """Without `listens` the engine plays a file, and the input is left alone."""
        self.choices, self.listens = choices, listens

    @classmethod
    def devices(cls) -> list[Device]:
        return []

    @abstractmethod
    def open(self) -> None:
        """Settle the device, the sample rate and the buffer."""

    @abstractmethod
    def start(self, engine: Engine) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Once this returns, the engine is not called again."""

    @abstractmethod
    def is_running(self) -> bool: ...

    @abstractmethod
    def load(self) -> float:
        """The share of each buffer's time that is spent on it."""

    @abstractmethod
    def dropped_blocks(self) -> int: ...

    def midi_ports(self, *, is_output: bool) -> list[str]:
        """Those that this back end reaches by itself."""
        return []

    def connect_midi(self, name: str, *, is_output: bool) -> None:
        """To one of `midi_ports`."""
        raise BridgeError(f'{self.name} cannot reach the MIDI port "{name}". Choose another.')

    def add_outputs(self, output: str | None) -> bool:
        """Start monitoring while running. False if it must be opened again for that."""
        return False

    def tend(self, say: Say) -> PortNews:
        """Keep connections up."""
        return PortNews.NONE

    def incoming(self) -> list[mido.Message]:
        return []
