"""The settings of the rack: effects on the dry sound, and instruments that the notes play."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from plugin_bridge.preset.declaring import NOTE, PERCENT, ClashError, Live
from plugin_bridge.preset.fields import (
    AnyCase,
    Note,
    NoteRange,
    Number,
    Section,
    Semitones,
    Share,
    Whole,
    between,
)

Gain = Annotated[Number, between(-90, 24)]
Velocity = Annotated[Whole, between(1, 127)]
KEYS = (0, 127)
LOOP_LENGTHS: dict[object, str] = {0: "Free", 1: "Whole beats"}
LOOP_LENGTHS |= {beats: f"Whole bars of {beats} beats" for beats in range(2, 8)}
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
    lowest: Annotated[Note, Live("From note", "Layer", NOTE, slider=KEYS)] = 0
    """The lowest note that it plays, as that is sent. Instruments' ranges may overlap."""
    highest: Annotated[Note, Live("To note", "Layer", NOTE, slider=KEYS)] = 127
    """The highest."""
    softest: Annotated[Velocity, Live("From velocity", "Layer")] = 1
    """The least velocity that it plays."""
    hardest: Annotated[Velocity, Live("To velocity", "Layer")] = 127
    """The greatest."""
    transpose: Annotated[Semitones, Live("Shift", "Layer", "semitones", slider=(-24, 24))] = 0
    """For this instrument alone, after its range has chosen its notes."""
    bridge: Annotated[bool, Live("Bridge the wait with the string's sound", "Slot")] = False
    """While playing live, fill the wait for each note with sound made from the string."""
    bridge_db: Annotated[Number, between(-24, 12), Live("Bridge level", "Slot", "dB", step=0.5)] = (
        0.0
    )
    """On that sound, which otherwise matches the instrument's level."""
    effects: Chain = ()
    """Its own chain, with the keys of `rack.effects`."""

    @model_validator(mode="after")
    def _has_velocities(self) -> Self:
        if self.softest > self.hardest:
            raise ClashError(
                "softest must not be above hardest", "From velocity must not be above To velocity."
            )
        return self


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
        Number, between(20, 400), Live("Tempo", "Rack", "bpm", slider=(40, 240))
    ] = 120.0
    """The tempo of the arpeggiator, the looper and the plugins, unless MIDI clock comes in."""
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


class Looper(Section):
    bar_beats: Annotated[
        Whole, between(0, 7), Live("Loop length", "Looper", choices=LOOP_LENGTHS)
    ] = 0
    """A new loop is a whole number of bars long, each of so many beats. 0 leaves it free."""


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

    def places_in(self, other: "WiredRack") -> list[int] | None:
        """Where each of its slots stands in `other`. None unless the two have the same slots."""
        if len(self.slots) != len(other.slots) or set(self.slot_ids) != set(other.slot_ids):
            return None
        return [other.slot_ids.index(one) for one in self.slot_ids] or list(range(len(self.slots)))
