"""Every setting, with its default and its legal range. docs/presets.md is made from this file."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE, MOST_STRINGS
from plugin_bridge.music import tunings
from plugin_bridge.music.keys import key_of
from plugin_bridge.music.note_names import name_of
from plugin_bridge.preset.actions import MOST_ACTIONS, MOST_CUES, Action
from plugin_bridge.preset.fields import (
    AnyCase,
    Channel,
    Controller,
    Note,
    NoteRange,
    Number,
    Program,
    Section,
    Semitones,
    Share,
    Whole,
    between,
)
from plugin_bridge.preset.modulation import MOST_ROUTES, MOST_ZONES, Pluck, Route, Zone, wired
from plugin_bridge.preset.pedals import MOST_PEDALS, Pedal
from plugin_bridge.preset.poly import Poly
from plugin_bridge.preset.rack import Effect, HostedInstrument, Rack, WiredRack

FORMAT = 1
SENSITIVITY_SPAN_DB = 30.0
Slurs = Literal["notes", "legato", "bend"]
PickupKind = Literal["magnetic", "saddle", "microphone"]
SLURS, PICKUP_KINDS = get_args(Slurs), get_args(PickupKind)


def moved_gate_db(gate_db: float, sensitivity: float) -> float:
    return gate_db + SENSITIVITY_SPAN_DB * (0.5 - sensitivity)


def _key(text: str) -> str:
    try:
        key_of(text)
    except ValueError as error:
        raise ValueError(str(error).rstrip(".")) from None
    return text


class Instrument(Section):
    tuning: Annotated[tuple[Note, ...], Field(min_length=1, max_length=MOST_STRINGS)] = (
        40,
        45,
        50,
        55,
        59,
        64,
    )
    """The open strings, from F#0 up. With `frets` they set the range."""
    frets: Annotated[Whole, between(0, 36)] = 24
    """The highest note is this far above the highest string, and G#6 at most."""
    a4_hz: Annotated[Number, between(400, 480)] = 440.0
    """Concert pitch."""
    follow_tuning: bool = True
    """Name notes by the instrument's own pitch when it is up to 50 cents from that."""
    scale_mm: Annotated[Number, between(300, 1200)] = 648.0
    """Bridge to nut."""

    @property
    def lowest(self) -> int:
        return min(self.tuning)

    @property
    def highest(self) -> int:
        return min(max(self.tuning) + self.frets, HIGHEST_NOTE)

    @property
    def is_bass(self) -> bool:
        return tunings.is_bass(self.lowest, max(self.tuning))

    @model_validator(mode="after")
    def _can_be_tracked(self) -> Self:
        for note in self.tuning:
            if not LOWEST_NOTE <= note <= HIGHEST_NOTE:
                legal = f"{name_of(LOWEST_NOTE)} to {name_of(HIGHEST_NOTE)}"
                raise ValueError(f"tuning has {name_of(note)}; strings must be from {legal}")
        return self


class Pickup(Section):
    kind: Annotated[PickupKind, AnyCase] = "magnetic"
    """What senses the strings."""
    distance_mm: Annotated[Number, between(5, 400)] | None = None
    """A magnetic pickup's centre from the bridge. By default it is learned."""


class Input(Section):
    gain_db: Annotated[Number, between(-24, 48)] = 0.0
    """Applied before everything else. Hard playing should peak near -6 dB after it."""
    gate_db: Annotated[Number, between(-90, -10)] = -60.0
    """No note starts under this peak level."""


class Tracking(Section):
    mode: Annotated[Literal["mono", "poly"], AnyCase] = "mono"
    """One note at a time, or chords."""
    sensitivity: Share = 0.5
    """Moves the gate: 15 dB up at 0, 15 dB down at 1."""
    sureness: Share = 0.3
    """From the fastest notes at 0 to the surest at 1."""
    onset: Annotated[Literal["peak2", "flux"], AnyCase] = "peak2"
    """What proposes onsets: Peak² or spectral flux."""
    pitch: Annotated[Literal["judge", "adf", "autocorrelation"], AnyCase] = "judge"
    """The learned judge of the ADF, or a paper's threshold rule on ADF or autocorrelation."""
    weights: str | None = None
    """A file of the judge's weights to use in place of the shipped ones."""
    memory_weights: str | None = None
    """The same for the memory, which decides when notes start and end."""


class Velocity(Section):
    soft_db: Annotated[Number, between(-90, 0)] = -42.0
    """The peak level that earns the least velocity."""
    hard_db: Annotated[Number, between(-60, 12)] = -6.0
    """The peak level that earns the most."""
    curve: Annotated[Number, between(0.2, 5)] = 1.0
    """1 is even in decibels. Under 1 loud notes come easily; over 1 they take force."""
    range: tuple[Annotated[Whole, between(1, 127)], Annotated[Whole, between(1, 127)]] = (16, 127)
    """`[least, most]`. Make them equal for a fixed velocity."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.soft_db >= self.hard_db:
            raise ValueError(f"soft_db ({self.soft_db:g}) must be under hard_db ({self.hard_db:g})")
        if self.range[0] > self.range[1]:
            raise ValueError("range must be [least, most]")
        return self


class Midi(Section):
    channel: Channel = 1
    """Ignored with `mpe`."""
    transpose: Semitones = 0
    """In semitones. A note that leaves 0 to 127 is not sent."""
    bend_range: Annotated[Whole, between(0, 96)] = 2
    """In semitones, announced by RPN. 0 is chromatic: no bends, and a new note at each semitone."""
    bend_interval_ms: Annotated[Number, between(2, 50)] = 4.0
    """The least time between bends. At 4 they take a quarter of a MIDI cable."""
    slurs: Annotated[Slurs, AnyCase] = "notes"
    """Hammer-ons, pull-offs and taps: separate notes, overlapping ones, or bends if in range."""
    scale: Annotated[str, AfterValidator(_key)] | None = None
    """A key such as `"A minor"` or `"Bb blues"`, which the notes that are sent keep to."""
    off_scale: Annotated[Literal["nearest", "silent"], AnyCase] = "nearest"
    """A note outside it moves by a semitone, down if it can, or is not sent."""
    aftertouch: bool = False
    """Send the note's envelope as channel pressure."""
    mpe: bool = False
    """Give each note a channel of its own, in MPE's lower zone."""
    mpe_channels: Annotated[Whole, between(1, 15)] = 15
    """How many member channels that zone has."""
    program: Program = "auto"
    """For MIDI files alone. `"auto"` is General MIDI's bass or guitar; `"none"` leaves it out."""


class Split(NoteRange):
    channel: Channel | None = None
    """In place of `midi.channel`."""
    transpose: Semitones = 0
    """Added to `midi.transpose`: 12 or -12 shifts an octave."""


class Control(Section):
    bypass_cc: Controller = 80
    """The incoming controller that stops all MIDI while it is at 64 or more."""
    sustain_cc: Controller = 64
    """The incoming controller that is passed on as the sustain pedal."""
    programs: Annotated[tuple[str, ...], Field(max_length=128)] = ()
    """The presets that incoming program changes 0, 1, 2 and so on switch to."""
    repeat_cues: bool = False
    """After the last cue, wait for the first again."""

    @model_validator(mode="after")
    def _are_apart(self) -> Self:
        if self.bypass_cc == self.sustain_cc:
            raise ValueError("bypass_cc and sustain_cc must differ")
        return self


class Preset(Section):
    """Read-only settings, made by `load_preset`."""

    description: str = ""
    """One line for `plugin-bridge presets`."""
    instrument: Instrument = Instrument()
    pickup: Pickup = Pickup()
    pluck: Pluck = Pluck()
    input: Input = Input()
    tracking: Tracking = Tracking()
    poly: Poly = Poly()
    velocity: Velocity = Velocity()
    midi: Midi = Midi()
    splits: Annotated[tuple[Split, ...], Field(max_length=16)] = ()
    control: Control = Control()
    pedals: Annotated[tuple[Pedal, ...], Field(max_length=MOST_PEDALS)] = ()
    rack: Rack = Rack()
    modulation: Annotated[tuple[Route, ...], Field(max_length=MOST_ROUTES)] = ()
    zones: Annotated[tuple[Zone, ...], Field(max_length=MOST_ZONES)] = ()
    actions: Annotated[tuple[Action, ...], Field(max_length=MOST_ACTIONS)] = ()
    cues: Annotated[tuple[Action, ...], Field(max_length=MOST_CUES)] = ()

    @field_validator("actions", "cues")
    @classmethod
    def _begin_with_a_trigger(cls, actions: tuple[Action, ...]) -> tuple[Action, ...]:
        if actions and not actions[0].has_trigger:
            raise ValueError("the first needs a note or a chord")
        return actions

    @property
    def is_poly(self) -> bool:
        return self.tracking.mode == "poly"

    @property
    def all_actions(self) -> tuple[Action, ...]:
        return self.actions + self.cues

    @property
    def wired_rack(self) -> WiredRack:
        hands = {
            "gate_db": self.effective_gate_db - self.input.gain_db,
            "hard_db": self.velocity.hard_db - self.input.gain_db,
            "pluck_range_mm": self.pluck.range_mm,
        }
        rack = wired(self.rack, self.modulation, self.zones, self.all_actions)
        return rack.model_copy(update=hands)

    def looking_ahead(self, is_on: bool) -> Self:
        """Only a file can be looked ahead in, so what plays in real time turns it off."""
        return self.model_copy(update={"poly": self.poly.model_copy(update={"look_ahead": is_on})})

    def with_plugins(
        self, effects: Sequence[str], instruments: Sequence[str], after: Sequence[str] = ()
    ) -> Self:
        """Effects go after the preset's own. Instruments stand in place of its own.

        Those `after` go on each instrument, or on the guitar if there is none.
        """
        last = tuple(Effect(plugin=name) for name in after)
        own = [HostedInstrument(plugin=name) for name in instruments] or self.rack.instruments
        played = tuple(one.model_copy(update={"effects": one.effects + last}) for one in own)
        chain = self.rack.effects + tuple(Effect(plugin=name) for name in effects)
        changes = {"effects": chain if played else chain + last, "instruments": played}
        return self.model_copy(update={"rack": self.rack.model_copy(update=changes)})

    @property
    def effective_gate_db(self) -> float:
        return moved_gate_db(self.input.gate_db, self.tracking.sensitivity)
