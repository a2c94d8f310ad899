"""Takes the excitation from a file's first note, and draws how well it resynthesises that note."""

from contextlib import closing
from pathlib import Path

import numpy as np

from plugin_bridge.audio.files.writing import WavWriter
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.files.sparing import sparing
from plugin_bridge.errors import BridgeError
from plugin_bridge.measure.scoring import play
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.sections import Midi
from plugin_bridge.strings import excitation, waveguide
from plugin_bridge.strings.excitation import Resynthesis
from plugin_bridge.tracking.clock import hertz_of
from plugin_bridge.tracking.pitch import autocorrelation

LEAD_S, SHORTEST_NOTE_S, RING_S = 0.004, 0.1, 1.5


def analyse(audio: Samples, rate: float, preset: Preset) -> tuple[Resynthesis, float]:
    """With the note's pitch in hertz."""
    plain = preset.without_added_notes.model_copy(update={"midi": Midi(), "splits": ()})
    notes = play(Converter(plain, rate), [audio])
    note = next((n for n in notes if n.offset_s - n.onset_s > SHORTEST_NOTE_S), None)
    if note is None:
        raise BridgeError("No note was found. Give one plucked note, and --preset bass for a bass.")
    hz = hertz_of(note.midi)
    first = np.nan_to_num(
        audio[max(0, int((note.onset_s - LEAD_S) * rate)) :][: int(4.5 * rate / hz + LEAD_S * rate)]
    )
    exact = autocorrelation.pitch_hz(
        first[int(LEAD_S * rate) :], rate, lowest_hz=hz / 1.06, highest_hz=hz * 1.06
    )
    return excitation.resynthesise(first.astype(np.float64), exact or hz, rate), exact or hz


def save(
    found: Resynthesis, hz: float, rate: float, pulse: Path, sound: Path, picture: Path
) -> None:
    from matplotlib.figure import Figure

    places = {"pluck_at": found.pluck_at, "pickup_at": found.pickup_at}
    note = waveguide.ring(
        np.full(int(RING_S * rate), hz), found.excitation, rate, decay_s=0.4, **places
    )
    for path, wave in ((pulse, found.excitation), (sound, note)):
        with sparing(path) as draft, closing(WavWriter(draft, rate)) as wav:
            wav.write((0.5 * wave / np.abs(wave).max()).astype(np.float32))
    figure, ms = (
        Figure(figsize=(11, 7), layout="constrained"),
        np.arange(len(found.recorded)) / rate * 1000,
    )
    top, middle, bottom = figure.subplots(3, 1)
    top.plot(ms[: len(found.excitation)], found.excitation, ".-", label="excitation")
    middle.plot(ms, found.recorded, "k", label="recorded")
    for name, made in (("impulse", found.from_impulse), ("excitation", found.from_excitation)):
        middle.plot(ms, made, label=f"from the {name}")
        bottom.plot(
            ms, found.recorded - made, label=f"error from the {name}, {found.error_db(made):.1f} dB"
        )
    for axes in (top, middle, bottom):
        axes.legend(loc="upper right")
    bottom.set_xlabel("ms")
    with sparing(picture) as draft:
        figure.savefig(draft, dpi=110)
