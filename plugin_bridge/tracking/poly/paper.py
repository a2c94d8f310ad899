"""Na and Kim's detector: a note sounds while its first three partials are all loud enough."""

from typing import Annotated

from plugin_bridge.dsp import resonators
from plugin_bridge.dsp.envelope import to_db
from plugin_bridge.dsp.kernel import kernel, setting
from plugin_bridge.dsp.records import Ints, Samples, Struct
from plugin_bridge.dsp.resonators import Resonators
from plugin_bridge.tracking.clock import RATE, hertz_of
from plugin_bridge.tracking.events import Events
from plugin_bridge.tracking.poly import voices
from plugin_bridge.tracking.poly.bank import NOTES
from plugin_bridge.tracking.poly.voices import VoiceLimits, Voices

PARTIALS = (1.0, 2.0, 2 * 1.49847)
SIZE = 176  # NOTES of each partial, rounded up to 16
STEP_DB = 3.0
PERIODS = 12.0  # the paper gives no Q; with this, a partial is 13 dB down a semitone away
DROP_OUT_HOPS = 20


class PaperSettings(Struct):
    tuned: Annotated[Resonators, SIZE]
    first: int
    steps: int
    hold_hops: int


class PaperDetector(Struct):
    resonators: Annotated[Resonators, SIZE]
    amplitudes: Annotated[Samples, SIZE]
    run_hops: Annotated[Ints, NOTES]  # for how long all three have been loud enough


@setting
def tune(settings: PaperSettings, first: int) -> None:
    tuned, settings.first = settings.tuned, first
    for n in range(SIZE):
        hz = PARTIALS[n // NOTES % len(PARTIALS)] * hertz_of(first + n % NOTES)
        resonators.tune(tuned, n, hz, PERIODS, RATE)


@kernel
def _hear(detector: PaperDetector, tuned: Resonators, hop: Samples) -> None:
    bank = detector.resonators
    for n in range(SIZE):
        bank.cos[n], bank.sin[n], bank.gain[n] = tuned.cos[n], tuned.sin[n], tuned.gain[n]
    resonators.excite(bank, hop)
    resonators.amplitudes(bank, detector.amplitudes)


@kernel
def detect(
    detector: PaperDetector,
    chord: Voices,
    events: Events,
    settings: PaperSettings,
    limits: VoiceLimits,
    hop: Samples,
) -> None:
    """Call at every hop."""
    _hear(detector, settings.tuned, hop)
    for row in range(NOTES):
        note, amplitudes = settings.first + row, detector.amplitudes
        p1, p2, p3 = amplitudes[row], amplitudes[NOTES + row], amplitudes[2 * NOTES + row]
        is_loud = round(to_db(min(p1, p2, p3) * 1.0) / STEP_DB) > settings.steps
        detector.run_hops[row] = detector.run_hops[row] + 1 if is_loud else 0
        index, is_held = voices.holding(chord, note), detector.run_hops[row] >= settings.hold_hops
        if index != voices.NONE:
            voice = chord.each[index]
            voice.doubted_hops = 0 if is_loud else voice.doubted_hops + 1
            if voice.doubted_hops > DROP_OUT_HOPS:
                voices.end(voice, events, DROP_OUT_HOPS)
        elif (
            is_held
            and limits.lowest <= note <= limits.highest
            and voices.count(chord) < limits.most
        ):
            age = min(detector.run_hops[row], 2 * settings.hold_hops)
            voices.start(chord, events, limits.most, note, to_db(1.0 * (p1 + p2 + p3)), age)
    for index in range(voices.MOST):
        voice = chord.each[index]
        voice.age += 1
        if not 0 <= voice.note - settings.first < NOTES:  # the preset has changed
            voices.end(voice, events, 0)
