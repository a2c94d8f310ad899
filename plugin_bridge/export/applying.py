"""The compiled functions through which the plugin's shim sets the tracker up, and reads it."""

from typing import Annotated

from plugin_bridge.dsp import native
from plugin_bridge.dsp.kernel import setting
from plugin_bridge.dsp.records import Doubles, Struct
from plugin_bridge.engine import pipeline
from plugin_bridge.engine.pipeline import PipelineSettings
from plugin_bridge.limits import HIGHEST_NOTE, LOWEST_NOTE, MOST_STRINGS
from plugin_bridge.midi import actions, modulator, routing
from plugin_bridge.preset.schema import moved_gate_db
from plugin_bridge.tracking import listener, mono
from plugin_bridge.tracking.listening import conditioning
from plugin_bridge.tracking.pluck import estimator
from plugin_bridge.tracking.pluck.position import Geometry
from plugin_bridge.tracking.poly import decision
from plugin_bridge.tracking.poly import tracker as poly

LONE_STRING = 40  # if none is left
NEAREST_PICKUP_MM = 5.0


# The shim fills this: the controls' values in their order, and then what only it knows.
class Dials(Struct):
    instrument: float
    mode: float
    sensitivity: float
    sureness: float
    transposition: float
    bend_range: float
    aftertouch: float
    pluck_cc: float
    bypass: float
    pluck: float
    own_tuning: float
    open_notes: Annotated[Doubles, MOST_STRINGS]
    frets: float
    scale_mm: float
    a4_hz: float
    pickup: float
    pickup_mm: float
    near_mm: float
    far_mm: float
    side: float
    gain_db: float
    gate_db: float
    soft_db: float
    hard_db: float
    least: float
    most: float
    curve: float
    slurs: float
    channel: float
    mpe: float
    sample_rate: float
    mpe_channels: float


_dials_at, _moved_gate_db = native.record_at(Dials), setting(moved_gate_db)


@setting
def _string_up(instrument: Geometry, dials: Dials) -> None:
    """In rising order, whatever order they are given in."""
    instrument.strings, instrument.open_notes[0] = 0, LONE_STRING
    for note in range(LOWEST_NOTE, HIGHEST_NOTE + 1):
        for n in range(MOST_STRINGS):
            if dials.open_notes[n] == note:
                instrument.open_notes[instrument.strings] = note
                instrument.strings += 1
    instrument.strings = max(1, instrument.strings)
    instrument.frets, instrument.scale_mm = int(dials.frets), dials.scale_mm


@setting
def _set_instrument(settings: PipelineSettings, dials: Dials) -> None:
    tracker, own = settings.tracker, settings.tracker.pluck.instrument
    _string_up(own, dials)
    tracker.memory.is_bass = estimator.has_bass_strings(own)
    pickup_mm = dials.pickup_mm if dials.pickup_mm >= NEAREST_PICKUP_MM else 0.0
    estimator.set_pickup(tracker.pluck, int(dials.pickup) - 1, pickup_mm)
    lowest, highest = (
        own.open_notes[0],
        min(own.open_notes[own.strings - 1] + own.frets, HIGHEST_NOTE),
    )
    gate_db, uses_flux = (
        _moved_gate_db(dials.gate_db, dials.sensitivity),
        tracker.listener.onset.uses_flux,
    )
    listener.choose(
        tracker.listener,
        dials.sample_rate,
        lowest,
        highest,
        gate_db,
        dials.gain_db,
        dials.a4_hz,
        uses_flux,
    )
    poly.set_notes(settings.poly, lowest, highest)
    settings.modulation.lowest, settings.modulation.highest = lowest, highest


@setting
def _set_midi(settings: PipelineSettings, dials: Dials) -> None:
    out, modulation, usual = settings.routing, settings.modulation, int(dials.channel)
    routing.set_rate(out, dials.sample_rate)
    routing.set_transposition(out, int(dials.transposition))
    routing.set_channels(out, usual, int(dials.mpe * dials.mpe_channels))
    actions.set_channel(settings.actions, 1 if dials.mpe else usual)
    modulation.channel = 0 if dials.mpe else usual - 1
    settings.poly.has_own_channels, out.sends_pressure = dials.mpe != 0, dials.aftertouch != 0
    settings.tracker.voice.bend_range = out.bend_range = int(dials.bend_range)
    mono.set_slurs(settings.tracker.voice, int(dials.slurs))
    # Automation may bring the two ends of a range together, which a preset could not.
    out.soft_db, out.hard_db = min(dials.soft_db, dials.hard_db - 0.01), dials.hard_db
    out.least_velocity, out.most_velocity = int(min(dials.least, dials.most)), int(dials.most)
    out.curve = dials.curve
    modulation.near_mm, modulation.far_mm = (
        dials.near_mm,
        dials.far_mm + (dials.near_mm == dials.far_mm),
    )
    modulation.pluck_cc = int(dials.pluck_cc) if dials.pluck_cc else modulator.NONE


def apply(settings_address: int, dials_address: int, poly_function: int) -> None:
    settings, dials = pipeline.settings_at(settings_address), _dials_at(dials_address)
    _set_instrument(settings, dials)
    _set_midi(settings, dials)
    mono.set_sureness(settings.tracker, dials.sureness)
    decision.set_sureness(settings.poly.thresholds, dials.sureness)
    settings.poly.function = poly_function if dials.mode else 0


def prepare(state_address: int, dials_address: int) -> None:
    conditioner = pipeline.state_at(state_address).tracker.listener.conditioner
    conditioning.set_rate(conditioner, _dials_at(dials_address).sample_rate)


def pitch(state_address: int) -> float:
    """For the tuner: of a lone note, against concert pitch. 0 if there is none."""
    state = pipeline.state_at(state_address)
    single = state.tracker.voice
    is_alone = single.is_sounding and poly.is_alone(state.poly, single)
    return single.follower.pitch + state.tuning.followed if is_alone else 0.0
