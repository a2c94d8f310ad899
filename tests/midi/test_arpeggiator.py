"""The arpeggiator's patterns and its grid, and that it leaves no note on."""

from functools import cache
from itertools import pairwise

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import Converter, load_preset
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.midi import wire
from plugin_bridge.preset.added_notes import PATTERNS, RATES
from plugin_bridge.strings.performance import Stroke, perform
from plugin_bridge.strings.phrases import guitar_phrase, strum
from tests.support.sounds import RATE, left_on, line, notes_in, partials, started, write

UP = {"arpeggiator.pattern": "up"}
LATCHED = UP | {"arpeggiator.latch": True}
STEP_S = 0.125
SAMPLE_S = 1 / RATE


def _starts_s(notes):
    return np.array([note.sent_s - SAMPLE_S for note in notes])


def _runs_through(keys, cycle):
    return len(keys) > len(cycle) and any(
        keys == (cycle * len(keys))[first:][: len(keys)] for first in range(len(cycle))
    )


def _late_keys(audio, changes, from_s, to_s=99):
    notes = notes_in(audio, "guitar-poly", changes)
    return [note.midi for note in notes if from_s < note.sent_s < to_s]


@pytest.mark.parametrize(
    ("pattern", "octaves", "cycle"),
    [
        ("up", 1, [45, 52, 60]),
        ("down", 2, [72, 64, 57, 60, 52, 45]),
        ("both", 1, [45, 52, 60, 52]),
        ("played", 1, [52, 60, 45]),
    ],
)
def test_a_chord_is_played_in_the_patterns_order(pattern, octaves, cycle):
    audio = perform(strum(0.2, (52, 60, 45), 0.1, 1.6), RATE)
    changes = {"arpeggiator": {"pattern": pattern, "octaves": octaves}}
    assert _runs_through(_late_keys(audio, changes, 0.55, 1.7), cycle)


def test_at_random_each_note_comes_and_none_twice_running():
    changes = {"arpeggiator": {"pattern": "random", "latch": True, "octaves": 4, "rate": "1/32"}}
    keys = [note.midi for note in notes_in(np.pad(line([33]), (0, 4 * RATE)), "bass", changes)]
    assert set(keys) == {33, 45, 57, 69}
    assert np.diff(keys).all()
    assert len(set(pairwise(keys))) == 12


def test_a_single_note_gives_repeats_octaves_or_its_harmony_until_it_is_damped():
    audio = np.pad(line([33], length_s=0.75), (0, RATE))
    (plain,) = notes_in(audio)
    for changes, keys in (
        ({}, [33] * 6),
        ({"arpeggiator.octaves": 2}, [33, 45] * 3),
        ({"midi.scale": "A minor", "harmony.steps": [2, 4]}, [33, 36, 40] * 2),
    ):
        notes = notes_in(audio, "bass", UP | changes)
        assert [(note.midi, note.velocity) for note in notes] == [(k, plain.velocity) for k in keys]


def test_gate_and_swing_set_lengths_and_places():
    changes = UP | {"arpeggiator.gate": 0.5, "arpeggiator.swing": 0.7}
    notes = notes_in(line([33], length_s=0.85), "bass", changes)[:4]
    assert _starts_s(notes) == pytest.approx([0.25, 0.425, 0.5, 0.675], abs=SAMPLE_S)
    lengths_s = [note.released_s - note.sent_s for note in notes]
    assert lengths_s == pytest.approx([0.0875, 0.0375] * 2, abs=2 * SAMPLE_S)


def test_each_rate_has_its_length():
    audio = np.pad(line([33]), (0, RATE))
    for rate, beats in zip(
        RATES, (2, 1, 3 / 4, 2 / 3, 1 / 2, 1 / 3, 1 / 4, 1 / 6, 1 / 8), strict=True
    ):
        notes = notes_in(audio, "bass", LATCHED | {"arpeggiator.rate": rate, "rack.tempo_bpm": 240})
        assert np.diff(_starts_s(notes)) == pytest.approx(beats / 4, abs=2 * SAMPLE_S)


def test_a_note_that_ends_between_two_steps_still_gets_one():
    notes = notes_in(
        np.pad(line([33], length_s=0.12), (0, RATE)), "bass", UP | {"arpeggiator.rate": "1/4"}
    )
    assert _starts_s(notes) == pytest.approx([0.5])


def test_with_retrigger_a_note_waits_no_longer_and_the_steps_count_from_its_attack():
    audio = line([33, 38], gap_s=0.57, length_s=0.45)
    notes = notes_in(audio, "bass", UP | {"arpeggiator.retrigger": True})
    for plain in notes_in(audio):
        own = [note for note in notes if note.midi == plain.midi]
        assert own[0].sent_s == plain.sent_s
        assert [n.onset_s - plain.onset_s for n in own] == pytest.approx([0, 0.125, 0.25, 0.375])


def test_a_latched_chord_goes_on_until_the_next():
    chords = [*strum(0.2, (45, 52, 60), 0.01, 0.5), *strum(2, (43, 50, 59), 0.015, 0.5)]
    audio = np.pad(perform(chords, RATE), (0, RATE))
    assert _runs_through(_late_keys(audio, LATCHED, 1, 2), [45, 52, 60])
    assert _runs_through(_late_keys(audio, LATCHED, 2.7), [43, 50, 59])


def test_steps_start_at_the_bend_that_the_string_has_reached():
    audio = partials(57, [1, 0.6, 0.4], 1, bend=lambda t: np.clip(8 * (t - 0.25), 0, 1.5))
    notes = notes_in(audio, "guitar", UP | {"midi.mpe": True})
    converter, bends = Converter(load_preset("guitar", UP | {"midi.mpe": True}), RATE), {}
    at_starts = []
    for message in converter.process(audio):
        bends[message.channel] = getattr(message, "pitch", bends.get(message.channel, 0))
        at_starts += [bends[message.channel] / 4096] * (message.type == "note_on")
    assert len(at_starts) == len(notes)
    assert [at_starts[0], *at_starts[-3:]] == pytest.approx([0, 1.5, 1.5, 1.5], abs=0.1)


def _sent(converter, blocks):
    rows = (row for block in blocks for row in converter.process_stamped(block))
    return [(row.sent, *row.message.bytes()) for row in rows]


def test_it_keeps_to_its_grid_for_ten_minutes():
    rate, bpm = 44_100, 133.7
    converter = Converter(load_preset("bass", LATCHED | {"rack.tempo_bpm": bpm}), rate)
    sizes = np.random.default_rng(0).integers(1, 8192, 6600)
    silence = np.zeros(8192, np.float32)
    rows = _sent(converter, [line([33], rate), *(silence[:size] for size in sizes)])
    starts_s = np.array([at for at, status, *_ in rows if status == wire.NOTE_ON]) / rate
    assert starts_s[-1] > 600
    assert np.abs(starts_s - (2 + np.arange(len(starts_s))) * 15 / bpm).max() < 1 / rate


@pytest.mark.parametrize("retrigger", [False, True])
def test_the_block_size_changes_nothing(retrigger):
    changes = {"arpeggiator.swing": 0.6, "rack.tempo_bpm": 171, "arpeggiator.retrigger": retrigger}
    preset, audio = load_preset("bass", UP | changes), line([33, 40])
    whole, *others = (
        _sent(Converter(preset, RATE), np.split(audio, range(size, len(audio), size)))
        for size in (RATE, 1, 37, 128)
    )
    assert sum(row[1] == wire.NOTE_ON for row in whole) >= 6
    assert others == [whole] * 3


def test_a_new_tempo_takes_over_in_mid_step():
    converter = Converter(load_preset("bass", LATCHED), RATE)
    converter.process(np.pad(line([33]), (0, RATE))[: int(8.5 * STEP_S * RATE)])
    converter.set_preset(load_preset("bass", LATCHED | {"rack.tempo_bpm": 60}))
    rows = _sent(converter, [np.zeros(RATE // 2, np.float32)])
    assert [at / RATE for at, status, *_ in rows if status == wire.NOTE_ON] == [1.1875, 1.4375]


def test_it_is_switched_on_and_off_under_a_ringing_note(long_note):
    converter, messages = Converter(load_preset("bass"), RATE), []
    changes = ({}, UP | {"arpeggiator.octaves": 2}, {})
    for piece, change in zip(np.split(long_note[: 3 * RATE // 2], 3), changes, strict=True):
        converter.set_preset(load_preset("bass", change))
        messages += converter.process(piece)
    assert started(messages) == [33, 33, 45, 33, 45, 33]
    assert left_on(messages) == {(0, 33)}


@pytest.mark.parametrize("passes", ["--hindsight", "--no-hindsight"])
def test_a_files_notes_lie_on_the_grid(cli, tmp_path, passes):
    write(tmp_path / "take.wav", perform([Stroke(0.2, 0.5, 33), Stroke(0.8, 0.5, 38)], RATE))
    words = ("-p", "bass", "--set", "arpeggiator.pattern=up", passes)
    assert cli("transcribe", "take.wav", *words).code == 0
    messages = list(mido.MidiFile("take.mid"))
    times_s = np.cumsum([message.time for message in messages])
    starts_s = times_s[[message.type == "note_on" for message in messages]]
    assert (started(messages), left_on(messages)) == ([33] * 4 + [38] * 4, set())
    assert starts_s == pytest.approx(STEP_S * np.array([2, 3, 4, 5, 7, 8, 9, 10]), abs=0.001)


@cache
def _playing():
    chords = [*strum(0.1, (45, 52, 57, 60), 0.01, 0.6), *strum(0.7, (43, 50, 59, 62), 0.02, 0.6)]
    return np.concatenate([perform(chords, RATE), perform(guitar_phrase(), RATE)])


CHANGES = {
    "arpeggiator.pattern": st.sampled_from(PATTERNS),
    "arpeggiator.rate": st.sampled_from(RATES),
    "arpeggiator.gate": st.sampled_from([0.1, 1]),
    "arpeggiator.swing": st.sampled_from([0.5, 0.75]),
    "arpeggiator.octaves": st.integers(1, 4),
    "arpeggiator.latch": st.booleans(),
    "arpeggiator.retrigger": st.booleans(),
    "harmony.steps": st.lists(st.integers(-4, 7), max_size=3),
    "harmony.semitones": st.lists(st.sampled_from([-24, -5, 3, 7, 12, 24]), max_size=3),
    "rack.tempo_bpm": st.sampled_from([60, 133, 400]),
    "midi.scale": st.sampled_from([None, "A minor", "F# blues"]),
    "midi.off_scale": st.sampled_from(["nearest", "silent"]),
    "midi.transpose": st.sampled_from([-48, 0, 7, 48]),
    "midi.channel": st.integers(1, 2),
    "midi.mpe": st.booleans(),
    "midi.mpe_channels": st.sampled_from([1, 15]),
    "midi.slurs": st.sampled_from(["notes", "legato", "bend"]),
    "midi.bend_range": st.sampled_from([0, 2]),
    "tracking.mode": st.sampled_from(["mono", "poly"]),
}
MOVES = st.tuples(
    st.fixed_dictionaries({}, optional=CHANGES),
    st.sampled_from(["", "", "", "freeze", "sustain", "bypass", "panic"]),
    st.integers(1, RATE // 3),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 4 * RATE), st.lists(MOVES, min_size=3, max_size=10))
def test_no_note_is_left_on_whatever_changes_in_mid_note(at, moves):
    engine, changes = LiveEngine(load_preset("guitar"), RATE), dict(UP)
    reader = engine.messages()
    silence, messages = np.zeros(5 * RATE // 2, np.float32), []
    for change, pedal, length in [*moves, ({"arpeggiator.latch": False}, "", 0)]:
        changes |= change
        engine.set_preset(load_preset("guitar", changes))
        engine.set_switches(**{name: pedal == name for name in ("bypass", "sustain", "freeze")})
        if pedal == "panic":
            engine.panic()
        engine.run(_playing()[at : at + length].copy())
        at, messages = at + length, messages + wire.midi_of(reader.read().tolist())
    engine.set_preset(load_preset("guitar", changes | {"rack.tempo_bpm": 400}))
    engine.run(silence)  # long enough for the longest step that has begun
    assert not left_on(messages + wire.midi_of(reader.read().tolist()))
