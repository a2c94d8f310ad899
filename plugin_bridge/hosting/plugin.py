"""The one interface behind which built-in, VST3 and CLAP plugins stand."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.parameters import Parameter, key_of
from plugin_bridge.preset.explain import suggestion

if TYPE_CHECKING:
    from plugin_bridge.dsp.records import Samples

Midi = Sequence[tuple[int, int, int, int]]  # frame offset, status, first and second byte
ENDLESS = 2**31 - 1


@dataclass
class Playing:
    """What a rack's plugins may know besides their audio and MIDI, as each block begins."""

    bpm: float = 120.0
    beats: float = 0.0
    seconds: float = 0.0
    pluck: float = 0.5  # from 0 near the bridge to 1 near the neck
    gate: float = 0.001  # the input's peaks: at the least that counts, and in hard playing
    hard: float = 0.5


class Plugin(ABC):
    """Methods belong to the main thread unless they say otherwise."""

    name: str
    id: str
    vendor = ""
    is_instrument = False
    inputs = outputs = 2  # channels
    latency = 0  # in samples
    tail: int | None = None  # in samples; None where the plugin does not tell
    parameters: dict[str, Parameter]
    playing = Playing()  # a rack gives it its own
    hears_string = False  # as its side chain
    follows_slides = False  # its MIDI then includes the signal wire.PAST_RANGE
    has_window = False
    program: int | None = None  # the one in force, if that is known

    def _list(self, parameters: Iterable[Parameter]) -> None:
        self.parameters = {}
        for parameter in parameters:
            key = key_of(parameter.name) or "unnamed"
            keys = (f"{key}_{n}" if n > 1 else key for n in count(1))
            self.parameters[next(k for k in keys if k not in self.parameters)] = parameter

    def parameter(self, name: str) -> Parameter:
        if key_of(name) not in self.parameters:
            raise BridgeError(f"it has no parameter {name}. {suggestion(name, self.parameters)}")
        return self.parameters[key_of(name)]

    @abstractmethod
    def activate(self, sample_rate: float, block: int) -> None:
        """Every block from now on has exactly `block` frames."""

    @abstractmethod
    def process(self, audio: "Samples", midi: Midi, side: "Samples | None") -> "Samples":
        """Audio thread. `audio` has `inputs` rows. The result lasts until the next call."""

    @abstractmethod
    def process_bare(self) -> None:
        """Audio thread. The plugin's own call and nothing else, for timing the rack against."""

    @abstractmethod
    def get(self, parameter: Parameter) -> float: ...

    @abstractmethod
    def set(self, parameter: Parameter, raw: float, offset: int = 0) -> None:
        """Audio thread once active. From frame `offset` of the next block, where it can be."""

    def modulate(self, parameter: Parameter, raw: float, base: float, offset: int = 0) -> None:
        """Audio thread. Makes `raw` heard, leaving the value at `base` where the plugin can."""
        self.set(parameter, raw, offset)

    def save(self) -> bytes:
        raise BridgeError("it has no state to save. Set its parameters in the preset.")

    def load(self, state: bytes) -> None:
        raise BridgeError("it takes no saved state. Set its parameters in the preset.")

    def load_own_file(self, path: Path) -> None:
        raise BridgeError(f"{path} is no state of it. Make one with `plugins edit`.")

    def programs(self) -> list[str]:
        return []

    def remember_program(self, number: int) -> None:
        """It was in force when the loaded state was saved, which many plugins do not store."""
        self.program = number

    def choose_program(self, number: int) -> None:
        raise BridgeError("it has no such program. Load the page again.")

    def show_window(self, goes_on: Callable[[], bool]) -> None:
        """Returns once it is closed, or `goes_on`, asked every few milliseconds, says so."""
        raise BridgeError("it has no window. Use its parameters.")

    @property
    def needs_main_thread(self) -> bool:
        return False

    def serve(self) -> None:  # noqa: B027
        """Do what it has asked of the main thread."""

    def stop(self) -> None:  # noqa: B027
        """Audio thread, after the last block."""

    def close(self) -> None:  # noqa: B027
        pass
