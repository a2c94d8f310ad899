import numpy as np
import pytest

from plugin_bridge.strings.performance import Stroke, glide, perform, vibrato
from tests.support.sounds import RATE, keys_in, left_on, line, notes_in, partials, stamped, started

HAMMER_AND_PULL = Stroke(0.2, 0.9, 57, slurs=((0.3, 59), (0.6, 57)))


def _worst_error_in_cents(note, bend, preset, settings=None, delays_ms=(0,)):
    """Between the bend in force and the tone, half way from each message to the next."""
    audio = partials(note, 1 / np.arange(1, 9), seconds=1.2, decay=1, bend=bend)
    (found,) = notes_in(audio, preset, settings)
    times, bends = np.array([(at_s - 0.198, b) for at_s, b in found.bends if 0.62 < at_s < 1.35]).T
    assert len(times) > 20
    return min(100 * np.abs(bends - bend(times - ms / 1000)).max() for ms in delays_ms)


@pytest.mark.parametrize("note", [47, 52, 57, 64, 76, 84])
def test_vibrato_is_followed_within_3_cents(note):
    assert _worst_error_in_cents(note, vibrato(0.3), "guitar") < 3


@pytest.mark.parametrize("note", [28, 33, 40])
@pytest.mark.parametrize("bend", [vibrato(0.25, 4.5, 0.25), glide(2, 0.25, 0.4)])
def test_a_bass_is_followed_within_3_cents_about_a_period_late(note, bend):
    assert _worst_error_in_cents(note, bend, "bass", delays_ms=range(28)) < 3


@pytest.mark.parametrize("bend_range", [2, 12, 48])
@pytest.mark.parametrize("note", [55, 67])
def test_a_whole_tone_bend_is_in_tune_and_the_next_note_starts_unbent(bend_range, note):
    bent, settings = Stroke(0.1, 1, note, bend=glide(2, 0.3, 0.3)), {"midi.bend_range": bend_range}
    assert _worst_error_in_cents(note, bent.bend, "guitar", settings) < 3
    audio = perform([bent, Stroke(1.2, 0.3, 60)], RATE)
    messages = [row.message for row in stamped(audio, "guitar", settings)]
    announced = [(m.control, m.value) for m in messages[:6]]
    assert announced == [(101, 0), (100, 0), (6, bend_range), (38, 0), (101, 127), (100, 127)]
    assert started(messages) == [note, 60]
    second = max(n for n, m in enumerate(messages) if m.type == "note_on")
    bends = [m.pitch for m in messages[:second] if m.type == "pitchwheel"]
    assert max(bends) / 8192 * bend_range == pytest.approx(2, abs=0.03)
    assert bends[-1] == 0


@pytest.mark.parametrize(
    ("preset", "note"), [("bass", 28), ("bass", 38), ("guitar", 40), ("guitar", 59)]
)
@pytest.mark.parametrize("settling_s", [0.04, 0.15])
def test_a_hard_pluck_that_starts_sharp_is_not_bent(preset, note, settling_s):
    stroke = Stroke(0.1, 1, note, -4, bend=lambda t: 0.35 * np.exp(-t / settling_s))
    (found,) = notes_in(perform([stroke], RATE), preset)
    assert (found.midi, found.bends) == (note, [])


@pytest.mark.parametrize(("preset", "note"), [("bass", 33), ("guitar", 57)])
def test_a_gentle_vibrato_comes_through(preset, note):
    audio = partials(note, 1 / np.arange(1, 9), seconds=1.2, decay=1, bend=vibrato(0.05, 5))
    (found,) = notes_in(audio, preset)
    assert np.ptp([bend for _, bend in found.bends]) == pytest.approx(0.1, abs=0.03)


@pytest.mark.parametrize(("note", "ringing"), [(50, 33), (47, 28), (45, 38), (43, 33)])
@pytest.mark.parametrize("level_db", [-16, -24])
def test_a_string_that_rings_on_causes_no_flutter(note, ringing, level_db):
    steady, other = (
        partials(key, 1 / np.arange(1, 5) ** 2, seconds=1.5, decay=0.5) for key in (note, ringing)
    )
    found = notes_in(steady + other * 10 ** (level_db / 20), "bass")
    assert [own.midi for own in found] == [note]
    assert max((abs(bend) for at_s, bend in found[0].bends if at_s < 1.65), default=0) < 0.1


def test_vibrato_fits_a_midi_cable_and_never_holds_up_a_note():
    played = [Stroke(0.1 + n * 0.7, 0.7, 57 + n, bend=vibrato(0.8, 7, 0.15)) for n in range(4)]
    rows = stamped(perform(played, RATE), "guitar", {"midi.aftertouch": True})
    free_s, busy_s = 0.0, 0.0
    for row in rows[6:]:
        now_s, length_s = row.sent / RATE, len(row.message.bytes()) * 10 / 31_250
        if row.message.type == "note_on":  # behind its own note-off and unbending at most
            assert free_s - now_s < 0.002
        free_s, busy_s = max(free_s, now_s) + length_s, busy_s + length_s
    assert started(row.message for row in rows) == [57, 58, 59, 60]
    assert 0.05 < busy_s / free_s < 0.3


def test_chromatic_playing_has_no_bends_and_a_note_at_each_semitone():
    audio = perform([Stroke(0.1, 1.4, 57, bend=glide(3, 0.3, 0.8))], RATE)
    messages = [row.message for row in stamped(audio, "guitar", {"midi.bend_range": 0})]
    assert {m.type for m in messages} == {"note_on", "note_off"}
    assert started(messages) == [57, 58, 59, 60]


def test_a_slide_past_the_bend_range_ends_in_tune():
    found = notes_in(perform([Stroke(0.1, 1.3, 52, bend=glide(7, 0.25, 0.6))], RATE), "guitar")
    assert found[0].midi == 52
    assert found[-1].midi + found[-1].bends[-1][1] == pytest.approx(59, abs=0.03)
    wide = {"midi.bend_range": 12}
    assert keys_in(
        perform([Stroke(0.1, 1.3, 52, bend=glide(7, 0.25, 0.6))], RATE), "guitar", wide
    ) == [52]


@pytest.mark.parametrize(
    ("slurs", "order"),
    [
        ("notes", "+57 -57 +59 -59 +57 -57"),
        ("legato", "+57 +59 -57 +57 -59 -57"),
        ("bend", "+57 -57"),
    ],
)
def test_slurs_are_notes_or_legato_or_bends(slurs, order):
    messages = [
        r.message
        for r in stamped(perform([HAMMER_AND_PULL], RATE), "guitar", {"midi.slurs": slurs})
    ]
    signs = {"note_on": "+", "note_off": "-"}
    assert " ".join(f"{signs[m.type]}{m.note}" for m in messages if m.type in signs) == order
    highest = max((m.pitch for m in messages if m.type == "pitchwheel"), default=0)
    assert (highest > 8000) == (slurs == "bend")


def test_picked_notes_do_not_overlap_in_legato_mode():
    rows = stamped(line([57, 59], gap_s=0.4, length_s=0.37), "guitar", {"midi.slurs": "legato"})
    assert [r.message.type for r in rows[6:]] == ["note_on", "note_off"] * 2


def test_tapping_is_followed():
    taps = ((0.15, 64), (0.3, 57), (0.45, 60), (0.6, 64), (0.75, 57))
    stroke = Stroke(0.2, 0.95, 57, -6, slurs=taps)
    assert keys_in(perform([stroke], RATE), "guitar") == [57, 64, 57, 60, 64, 57]


def test_aftertouch_follows_the_envelope():
    rows = stamped(line([52], length_s=2), "guitar", {"midi.aftertouch": True})
    pressures = [r.message.value for r in rows if r.message.type == "aftertouch"]
    assert pressures[0] == pytest.approx(106, abs=8)
    assert len(pressures) > 20
    assert max(np.diff(pressures)) <= 1
    assert pressures[-1] == 0


@pytest.mark.parametrize(("preset", "note"), [("bass", 31), ("guitar", 64)])
def test_velocity_follows_the_pluck(preset, note):
    levels = np.arange(-40, -5, 4)
    audio = perform([Stroke(0.2 + 0.4 * n, 0.25, note, db) for n, db in enumerate(levels)], RATE)
    even = np.array([n.velocity for n in notes_in(audio, preset)])
    assert even == pytest.approx(16 + 111 * (levels + 42) / 36, abs=6)
    stiff = np.array([n.velocity for n in notes_in(audio, preset, {"velocity.curve": 2})])
    assert (stiff < even).all()
    assert {n.velocity for n in notes_in(audio, preset, {"velocity.range": [90, 90]})} == {90}


def test_mpe_announces_its_zone_and_gives_each_note_a_channel():
    settings = {"midi.mpe": True, "midi.mpe_channels": 3, "midi.bend_range": 48}
    audio = line([52, 55, 57, 59], gap_s=0.8, length_s=0.7, bend=vibrato(0.4))
    messages = [row.message for row in stamped(audio, "guitar", settings)]
    assert [m.bytes() for m in messages[:3]] == [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 3]]
    assert {m.channel for m in messages if m.is_cc(6) and m.value == 48} == {1, 2, 3}
    assert [m.channel for m in messages if m.type == "note_on"] == [1, 2, 3, 1]
    assert {m.channel for m in messages if m.type == "pitchwheel"} == {1, 2, 3}
    assert not left_on(messages)


def test_splits_send_each_range_to_its_channel_and_octave():
    splits = [{"highest": "B2", "channel": 2, "transpose": -12}, {"lowest": "E4", "transpose": 12}]
    found = notes_in(line([45, 52, 64]), "guitar", {"splits": splits, "midi.channel": 5})
    assert [(note.channel, note.midi) for note in found] == [(2, 33), (5, 52), (5, 76)]


def test_a_note_transposed_out_of_midi_is_not_sent():
    assert keys_in(line([60, 84]), "guitar", {"midi.transpose": 48}) == [108]
