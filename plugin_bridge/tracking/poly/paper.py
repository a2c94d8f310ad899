"""Na and Kim's detector: a note sounds while its first three partials are all loud enough."""

import numpy as np

from plugin_bridge.dsp import resonators
from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import Record, Samples, kernel, record
from plugin_bridge.tracking.clock import RATE, hertz_of
from plugin_bridge.tracking.poly import voices
from plugin_bridge.tracking.poly.bank import NOTES

PARTIALS = (1.0, 2.0, 2 * 1.49847)
SIZE = 176  # NOTES of each partial, rounded up to 16
STEP_DB = 3.0
PERIODS = 12.0  # the paper gives no Q; with this, a partial is 13 dB down a semitone away
DROP_OUT_HOPS = 20

SETTINGS = record(("tuned", resonators.bank(SIZE)), ("steps", "i8"), ("hold_hops", "i8"))
DETECTOR = record(
    ("resonators", resonators.bank(SIZE)),
    ("amplitudes", "f4", SIZE),
    ("run_hops", "i8", NOTES),  # for how long all three have been loud enough
)


def choose(settings: Record, first: int, *, steps: int, hold_ms: float) -> None:
    hz = np.outer(PARTIALS, [hertz_of(first + row) for row in range(NOTES)])
    centres_hz = np.resize(hz, SIZE)
    resonators.configure(
        settings["tuned"], centres_hz=centres_hz, periods=PERIODS, sample_rate=RATE
    )
    settings["steps"], settings["hold_hops"] = steps, max(1, round(hold_ms))


@kernel
def _hear(detector: Record, tuned: Record, hop: Samples) -> None:
    own = detector.resonators
    for n in range(SIZE):
        own.cos[n], own.sin[n], own.gain[n] = tuned.cos[n], tuned.sin[n], tuned.gain[n]
    resonators.excite(own, hop)
    resonators.amplitudes(own, detector.amplitudes)


@kernel
def detect(detector: Record, chord: Record, events: Record, poly: Record, hop: Samples) -> None:
    """Call at every hop."""
    _hear(detector, poly.paper.tuned, hop)
    for row in range(NOTES):
        note, amplitudes = poly.tuning.first + row, detector.amplitudes
        p1, p2, p3 = amplitudes[row], amplitudes[NOTES + row], amplitudes[2 * NOTES + row]
        is_loud = round(to_db(min(p1, p2, p3) * 1.0) / STEP_DB) > poly.paper.steps
        detector.run_hops[row] = detector.run_hops[row] + 1 if is_loud else 0
        own, is_held = voices.holding(chord, note), detector.run_hops[row] >= poly.paper.hold_hops
        if own != voices.NONE:
            voice = chord.each[own]
            voice.doubted_hops = 0 if is_loud else voice.doubted_hops + 1
            if voice.doubted_hops > DROP_OUT_HOPS:
                voices.end(voice, events, DROP_OUT_HOPS)
        elif is_held and poly.lowest <= note <= poly.highest and voices.count(chord) < poly.most:
            age = min(detector.run_hops[row], 2 * poly.paper.hold_hops)
            voices.start(chord, events, poly.most, note, to_db(1.0 * (p1 + p2 + p3)), age)
    for own in range(voices.MOST):
        voice = chord.each[own]
        voice.age += 1
        if not 0 <= voice.note - poly.tuning.first < NOTES:  # the preset has changed
            voices.end(voice, events, 0)
