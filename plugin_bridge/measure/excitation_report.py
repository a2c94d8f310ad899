"""Takes the excitation from a file's first note, and draws how well it resynthesises that note."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.writing import WavWriter
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.files.sparing import sparing
from plugin_bridge.engine.pipeline import Pluck
from plugin_bridge.errors import BridgeError
from plugin_bridge.measure.scoring import play
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import Midi
from plugin_bridge.strings import excitation, pluck_file, waveguide
from plugin_bridge.strings.excitation import Resynthesis
from plugin_bridge.strings.fitting import Places
from plugin_bridge.strings.pluck_file import Origin
from plugin_bridge.tracking.clock import hertz_of
from plugin_bridge.tracking.pitch import autocorrelation

LEAD_S, SHORTEST_NOTE_S, RING_S = 0.004, 0.1, 1.5
HEARD_PERIODS = 4.5


@dataclass(frozen=True)
class Analysis:
    found: Resynthesis
    sample_rate: float
    known: Places  # what did not have to be guessed from this note
    origin: Origin


def _known(pluck: Pluck | None, preset: Preset, sounding_mm: float) -> Places:
    """Until the pickups are known, the hand cannot be told from them."""
    measured = (preset.pickup.distance_mm,) if preset.pickup.distance_mm else ()
    coils_mm = (pluck and pluck.coils_mm) or measured
    is_sure = pluck and coils_mm and pluck.confidence >= preset.pluck.confidence
    hand = pluck.mm / sounding_mm if pluck and is_sure else None
    return Places(hand, tuple(mm / sounding_mm for mm in coils_mm))


def analyse(audio: Samples, rate: float, preset: Preset) -> Analysis:
    plain = preset.without_added_notes.model_copy(update={"midi": Midi(), "splits": ()})
    notes = play(Converter(plain, rate), [audio])
    note = next((n for n in notes if n.offset_s - n.onset_s > SHORTEST_NOTE_S), None)
    if note is None:
        raise BridgeError("No note was found. Give one plucked note, and --preset bass for a bass.")
    listener, hz = Converter(plain, rate), hertz_of(note.midi)
    listener.process(audio[: int((note.onset_s + SHORTEST_NOTE_S) * rate)])
    pluck, strings = listener.pluck, tuple(sorted(preset.instrument.tuning))
    lowest_fret = min((note.midi - own for own in strings if own <= note.midi), default=0)
    fret = max(0, pluck.fret) if pluck else lowest_fret
    sounding_mm, lead = preset.instrument.scale_mm * 0.5 ** (fret / 12), int(LEAD_S * rate)
    first = np.nan_to_num(audio[max(0, int(note.onset_s * rate) - lead) :])
    first = np.pad(first, (0, int(rate)))[: int(HEARD_PERIODS * rate / hz) + lead]
    exact = autocorrelation.pitch_hz(first[lead:], rate, lowest_hz=hz / 1.06, highest_hz=hz * 1.06)
    known = _known(pluck, preset, sounding_mm)
    found = excitation.resynthesise(first.astype(np.float64), exact or hz, rate, known)
    origin = Origin(
        scale_mm=preset.instrument.scale_mm,
        open_notes=strings,
        fret=fret,
        hand_mm=round(found.solved.hand * sounding_mm, 1),
        coils_mm=tuple(sorted(round(at * sounding_mm, 1) for at in found.solved.coils)),
    )
    return Analysis(found, rate, known, origin)


def _draw(found: Resynthesis, rate: float, picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 7), layout="constrained")
    (top, middle, bottom), ms = figure.subplots(3, 1), np.arange(len(found.recorded)) / rate * 1000
    middle.plot(ms, found.recorded, "k", label="recorded")
    fits = {"impulse": found.impulse, "first pulse": found.cut, "excitation": found.solved}
    for name, fit in fits.items():
        top.plot(ms[: len(fit.pulse)], fit.pulse / np.abs(fit.pulse).max(), ".-", label=name)
        middle.plot(ms, fit.made, label=f"from the {name}")
        error = f"error from the {name}, {fit.error_db:.1f} dB"
        bottom.plot(ms, found.recorded - fit.made, label=error)
    for axes in (top, middle, bottom):
        axes.legend(loc="upper right")
    bottom.set_xlabel("ms")
    figure.savefig(picture, dpi=110)


def save(analysis: Analysis, pulse: Path, sound: Path, picture: Path) -> None:
    fit, rate = analysis.found.solved, analysis.sample_rate
    pitches_hz = np.full(int(RING_S * rate), fit.hz)
    note = waveguide.ring(
        pitches_hz, fit.pulse, rate, pluck_at=fit.hand, pickup_at=fit.coils, decay_s=0.4
    )
    with sparing(pulse) as draft:
        draft.write_bytes(pluck_file.encode(fit.pulse, rate, analysis.origin))
    with sparing(sound) as draft, closing(WavWriter(draft, rate)) as wav:
        wav.write((0.5 * note / np.abs(note).max()).astype(np.float32))
    with sparing(picture) as draft:
        _draw(analysis.found, rate, draft)
