"""The settings of the rack: effects on the dry sound, and instruments that the notes play."""

import re
from typing import Annotated, Literal

from pydantic import Field

from plugin_bridge.preset.declaring import PERCENT, Live
from plugin_bridge.preset.fields import AnyCase, NoteRange, Number, Section, Share, between

Gain = Annotated[Number, between(-90, 24)]
Value = bool | float | str


class Slot(Section):
    plugin: str
    """A built-in's name, the name of an installed plugin, or a .clap or .vst3 path."""
    format: Annotated[Literal["builtin", "clap", "vst3"], AnyCase] | None = None
    """Where the name fits several. By default they are tried in this order."""
    id: str | None = None
    """Which plugin, by name or ID, in a file that holds several."""
    state: str | None = None
    """A file from `plugins edit`, a .vstpreset, Convolution's response or String's excitation."""
    parameters: dict[str, Value] = Field(default_factory=dict)
    """As the plugin shows them: `800`, `"1.2 kHz"`, `"-inf"`, `"Square"`. Set after `state`."""
    gain_db: Annotated[Gain, Live("Slot gain", "Slot", "dB", step=0.5, slider=(-60, 24))] = 0.0
    """On what it puts out."""
    bypass: Annotated[bool, Live("Bypass", "Slot")] = False
    """An effect passes its input, as late as ever. An instrument is silent."""

    @property
    def state_key(self) -> str | None:
        """A file that is named for its content is the same state in any folder."""
        named = re.search(r"-[0-9a-f]{16}\.\w+$", self.state or "")
        return named[0] if named else self.state


class Effect(Slot):
    mix: Annotated[Share, Live("Slot mix", "Slot", PERCENT, step=0.01)] = 1.0
    """From its input alone at 0 to its output alone at 1."""
    side_chain: bool = False
    """Feed the dry guitar to a CLAP plugin's side chain, which otherwise gets silence."""


Chain = Annotated[tuple[Effect, ...], Field(max_length=32)]


class HostedInstrument(NoteRange, Slot):
    bridge: Annotated[bool, Live("Bridge the wait with the string's sound", "Slot")] = False
    """While playing live, fill the wait for each note with sound made from the string."""
    bridge_db: Annotated[Number, between(-24, 12), Live("Bridge level", "Slot", "dB", step=0.5)] = (
        0.0
    )
    """On that sound, which otherwise matches the instrument's level."""
    effects: Chain = ()
    """Its own chain, with the keys of `rack.effects`."""


class Rack(Section):
    effects: Chain = ()
    instruments: Annotated[tuple[HostedInstrument, ...], Field(max_length=16)] = ()
    dry: Annotated[bool | None, Live("Hear the guitar", "Rack")] = None
    """Whether the guitar is heard. By default it is, unless there are only instruments."""
    dry_db: Gain = 0.0
    """On the guitar, after its effects."""
    gain_db: Annotated[Gain, Live("Output", "Rack", "dB", step=0.5, slider=(-60, 24))] = 0.0
    """On the whole mix."""
    tempo_bpm: Annotated[
        Number, between(20, 400), Live("Plugins' beat", "Rack", "a minute", slider=(40, 240))
    ] = 120.0
    """The arpeggiator's tempo. Plugins are told it too, unless MIDI clock comes in."""
    load_limit_s: Annotated[Number, between(1, 600)] = 15.0
    """How long one plugin may take to load."""

    @property
    def slots(self) -> list[Slot]:
        """A slot's place in this list is its number."""
        played = [slot for one in self.instruments for slot in (one, *one.effects)]
        return [*self.effects, *played]

    @property
    def has_dry(self) -> bool:
        return bool(self.effects or not self.instruments) if self.dry is None else self.dry


class Wire(Section):
    """From a signal of the engine's to a parameter. With no parameter, it switches the slot."""

    signal: int
    slot: int
    parameter: str | None = None
    ends: tuple[Value, Value] = (False, True)
    smoothing_s: float = 0.02


class WiredRack(Rack):
    wires: tuple[Wire, ...] = ()
    # While playing live, whose it is, so that an edit in a plugin's window finds its way home:
    preset: str = ""
    slot_ids: tuple[str, ...] = ()
    # Of the input as the rack gets it, before any gain:
    gate_db: float = -60.0
    hard_db: float = -6.0
    pluck_range_mm: tuple[float, float] = (20, 200)
