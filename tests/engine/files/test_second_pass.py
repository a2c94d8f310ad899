"""What `transcribe` does with hindsight, and with the options that need it."""

import csv
import json
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from plugin_bridge.hindsight.proposals import CORE
from plugin_bridge.hindsight.spectra import FRAME_S
from plugin_bridge.strings.performance import Stroke, glide, perform
from plugin_bridge.strings.phrases import bass_line, guitar_phrase, strum
from tests.support.running import run
from tests.support.sounds import RATE, hiss, left_on, line, notes_in, partials, started, write

WINDOW_S = CORE * FRAME_S
RIFF = [33, 33, 36, 38, 40, 38, 36, 31] * 3
BEATS = np.array([4 * bar + beat for bar in range(4) for beat in (0, 1, 1.5, 2, 3, 3.5)])
CHORDS = [s for n in range(4) for s in strum(0.2 + 0.7 * n, (45 + n, 52 + n, 61 + n), 0.01, 0.6)]


def _convert(cli, audio, *options):
    """The report, the table's rows, and the MIDI messages with the time of each."""
    result = cli("transcribe", write(Path("a.wav"), audio), "--notes", "a.csv", "--json", *options)
    assert result.code == 0, result
    messages = list(mido.MidiFile("a.mid"))
    assert not left_on(messages)
    timed = [
        m.copy(time=t) for m, t in zip(messages, np.cumsum([m.time for m in messages]), strict=True)
    ]
    return json.loads(result.out)[0], list(csv.DictReader(Path("a.csv").open())), timed


def _column(rows, name):
    return [float(row[name]) for row in rows]


def _riff(first_s=0.83, bpm=100):
    times_s = first_s + BEATS * 60 / bpm + np.random.default_rng(2).normal(0, 0.01, len(BEATS))
    return times_s, perform([Stroke(t, 0.22, n) for t, n in zip(times_s, RIFF, strict=True)], RATE)


def _ticks():
    track = mido.MidiFile("a.mid").tracks[0]
    return list(zip(np.cumsum([m.time for m in track]), track, strict=True))


def test_a_string_fretted_before_its_pluck_is_one_note(cli):
    fretted = [Stroke(0.2 + 0.5 * n, 0.07, 33 + n, -26) for n in range(4)]
    plucked = [Stroke(0.28 + 0.5 * n, 0.3, 33 + n, -8) for n in range(4)]
    _, rows, _ = _convert(cli, perform(fretted + plucked, RATE), "-p", "bass")
    assert _column(rows, "onset_s") == pytest.approx([s.at_s for s in plucked], abs=0.01)


def test_notes_that_the_live_tracker_misses_are_found_with_their_level(cli):
    audio, deaf = perform(CHORDS, RATE), ("-p", "guitar-poly", "--set", "tracking.sureness=1")
    weights = dict(np.load(Path(__file__).parents[3] / "plugin_bridge/tracking/poly/weights.npz"))
    weights["scores_bias"] = weights["scores_bias"] - 30
    np.savez("deaf.npz", **weights)
    usual = _convert(cli, audio, "-p", "guitar-poly")[1]
    deaf = (*deaf, "--set", "poly.weights=deaf.npz")
    assert _convert(cli, audio, *deaf)[1] == []
    rows = _convert(cli, audio, *deaf, "--hindsight")[1]
    assert sorted(_column(rows, "midi")) == sorted(stroke.note for stroke in CHORDS)
    assert {row["wait_ms"] for row in rows} == {""}
    assert np.mean(_column(rows, "velocity")) == pytest.approx(
        np.mean(_column(usual, "velocity")), abs=12
    )


def test_no_hindsight_gives_the_live_trackers_notes(cli):
    audio = perform(guitar_phrase(), RATE)
    report, rows, _ = _convert(cli, audio, "-p", "guitar", "--no-hindsight")
    live = notes_in(soundfile.read("a.wav", dtype="float32")[0], "guitar")
    assert not report["hindsight"]
    for name in ("onset_s", "offset_s", "midi", "velocity"):
        assert _column(rows, name) == pytest.approx([getattr(n, name) for n in live], abs=1e-4)


@pytest.mark.parametrize("lead_s", [-0.02, -0.008, 0, 0.008, 0.02])
def test_a_note_on_the_seam_of_two_windows_is_one_note(cli, lead_s):
    strokes = [Stroke(WINDOW_S + lead_s, 0.3, 45), Stroke(2 * WINDOW_S - 1, 2, 50)]
    _, rows, _ = _convert(cli, perform(strokes, RATE), "-p", "guitar")
    assert _column(rows, "onset_s") == pytest.approx([s.at_s for s in strokes], abs=0.003)
    assert _column(rows, "offset_s") == pytest.approx([WINDOW_S + 0.3, 2 * WINDOW_S + 1], abs=0.05)


def test_notes_at_the_first_and_last_samples(cli):
    audio = perform([Stroke(0, 0.3, 45), Stroke(0.5, 2, 50)], RATE)[:RATE]
    _, rows, _ = _convert(cli, audio, "-p", "guitar")
    assert _column(rows, "onset_s") == pytest.approx([0, 0.5], abs=0.005)
    assert float(rows[1]["offset_s"]) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("frames", [1, 100, 20_000])
def test_silence_and_scraps_give_no_notes(cli, frames):
    assert _convert(cli, hiss(frames), "--quantise", "1/8")[1] == []


def test_a_note_that_is_faded_in_and_one_that_rings_for_long_are_whole(cli):
    audio = partials(52, 1 / np.arange(1, 12), seconds=10, decay=0.15)
    audio *= np.clip((np.arange(len(audio)) / RATE - 0.2) / 0.8, 0, 1) ** 2
    _, rows, _ = _convert(cli, audio, "-p", "guitar")
    assert _column(rows, "midi") == [52]
    assert float(rows[0]["offset_s"]) == pytest.approx(10.2, abs=0.05)


@pytest.mark.parametrize("preset", ["guitar", "guitar-poly"])
def test_a_bend_stays_a_bend_however_long_it_is_held(cli, preset):
    strokes = [Stroke(0.2, 2.0, 62, bend=glide(2, 0.3, 0.2)), Stroke(2.4, 0.3, 57)]
    _, rows, messages = _convert(cli, perform(strokes, RATE), "-p", preset)
    assert _column(rows, "midi") == [62, 57]
    assert float(rows[0]["offset_s"]) == pytest.approx(2.2, abs=0.08)
    bends = [m for m in messages if m.type == "pitchwheel"]
    assert [m.pitch for m in bends if m.time < 2][-1] > 7800
    assert (bends[-1].pitch, bends[-1].time < 2.41) == (0, True)


@pytest.mark.parametrize(
    "settings", [["midi.slurs=legato"], ["midi.slurs=bend"], ["midi.mpe=true"]]
)
def test_the_presets_midi_settings_shape_the_file_as_they_do_live(cli, settings):
    options = ("-p", "guitar", *(f"--set={one}" for one in [*settings, "midi.transpose=3"]))
    ours, live = (
        [(m.type, m.channel, m.note) for m in messages if m.type in ("note_on", "note_off")]
        for way in ("--hindsight", "--no-hindsight")
        for *_, messages in [_convert(cli, perform(guitar_phrase(), RATE), *options, way)]
    )
    assert ours == live


def test_plucking_points_and_pressure_come_with_their_notes(cli):
    options = ("-p", "bass", "--set", "midi.aftertouch=true")
    _, rows, messages = _convert(cli, perform(bass_line()[:8], RATE), *options)
    assert all(row["pluck_mm"] and row["string"] for row in rows)
    assert len({m.value for m in messages if m.type == "aftertouch"}) > 10


@pytest.mark.parametrize(
    ("audio", "mode", "words"),
    [
        (lambda: perform(CHORDS, RATE), "poly", "chords"),
        (lambda: np.pad(perform(CHORDS, RATE), (50 * RATE, 0)), "poly", "chords"),
        (lambda: perform(guitar_phrase(), RATE), "mono", "single notes"),
        (lambda: perform(bass_line(), RATE), "mono", "a bass"),
    ],
)
def test_with_no_preset_chords_and_lines_are_told_apart(cli, audio, mode, words):
    report = _convert(cli, audio())[0]
    assert (report["mode"], report["remarks"][0]) == (mode, f"It sounds like {words}.")


def test_a_mode_that_is_given_is_obeyed(cli):
    assert _convert(cli, perform(CHORDS, RATE), "--set", "tracking.mode=mono")[0]["mode"] == "mono"


@pytest.mark.parametrize("first_s", [0.04, 0.83, 3.1])
def test_the_beat_is_put_on_a_bar_line_and_no_note_moves(cli, first_s):
    times_s, audio = _riff(first_s)
    report, _, messages = _convert(cli, audio, "-p", "bass", "--tempo", "auto")
    assert report["tempo"] == pytest.approx(100, abs=0.3)
    assert report["first_beat_s"] == pytest.approx(first_s, abs=0.02)
    assert [m.time for m in messages if m.type == "note_on"] == pytest.approx(times_s, abs=0.004)
    bar_line = max(tick for tick, m in _ticks() if m.type == "time_signature")
    beats = np.array([(tick - bar_line) / 960 for tick, m in _ticks() if m.type == "note_on"])
    assert beats - 4 * round(beats[0] / 4) == pytest.approx(BEATS, abs=0.08)
    assert max(mido.tempo2bpm(m.tempo) for m in messages if m.type == "set_tempo") < 999


def test_free_time_is_said_to_have_no_tempo_and_is_not_moved(cli):
    report, rows, _ = _convert(cli, line([33, 36, 38], gap_s=0.41), "--quantise", "1/4")
    assert report["tempo"] is None
    assert "Unsure of the tempo" in report["remarks"][-1]
    assert _column(rows, "onset_s") == pytest.approx([0.2, 0.61, 1.02], abs=0.003)


def test_quantising_moves_notes_by_its_strength_and_keeps_their_lengths(cli):
    times_s, audio = _riff(first_s=0.64)
    options = ("-p", "bass", "--tempo", 100)
    plain = _convert(cli, audio, *options)[1]
    half = _convert(cli, audio, *options, "--quantise", "1/8", "--strength", 0.5)[1]
    whole = _convert(cli, audio, *options, "--quantise", "1/8")[1]
    assert [tick for tick, m in _ticks() if m.type == "note_on"] == list((BEATS + 1) * 960)
    assert _column(half, "onset_s") == pytest.approx((times_s + 0.6 + 0.6 * BEATS) / 2, abs=0.003)
    lengths_s = [np.subtract(_column(r, "offset_s"), _column(r, "onset_s")) for r in (plain, whole)]
    assert lengths_s[0] == pytest.approx(lengths_s[1], abs=0.001)


def test_a_coarse_grid_loses_no_note_and_a_bend_moves_with_its_own(cli):
    strokes = [Stroke(0.8 + 0.12 * n, 0.1, 55 + n) for n in range(4)]
    strokes.append(Stroke(1.7, 0.8, 62, bend=glide(2, 0.3, 0.1)))
    options = ("-p", "guitar", "--tempo", 60, "--quantise", "1/4")
    _, _, messages = _convert(cli, perform(strokes, RATE), *options)
    assert started(messages) == [stroke.note for stroke in strokes]
    risen = next(m for m in messages if m.type == "pitchwheel" and m.pitch > 4096)
    assert risen.time == pytest.approx(2.35, abs=0.04)


def test_a_key_and_a_shortest_note(cli):
    strokes = [Stroke(0.2 + 0.4 * n, 0.3 - 0.2 * (n == 3), 57 + n) for n in range(5)]
    rows = _convert(cli, perform(strokes, RATE), "--key", "A minor", "--shortest", 180)[1]
    assert _column(rows, "midi") == [57, 57, 59, 60]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--tempo", "fast"], "auto"),
        (["--tempo", "nan"], "20 to 400"),
        (["--quantise", "1/5"], "1/16t"),
        (["--quantise", "1/8", "--strength", 50], "0 to 1"),
        (["--sensitivity", -1], "0 to 1"),
        (["--key", "H"], "F# minor"),
        (["--key", "A", "--no-hindsight"], "--hindsight"),
    ],
)
def test_a_bad_option_is_named_with_what_would_do(cli, options, words):
    assert cli("transcribe", write(Path("a.wav"), line([45])), *options).is_one_error(words)
    assert not Path("a.mid").exists()


def test_render_plays_the_second_passs_notes_on_time(cli):
    write(Path("a.wav"), line([33, 40, 45]))
    synth = ("-p", "bass-synth", "--set", "rack.dry=0", "--json")
    sounds = []
    for options in ([], ["--hindsight"]):
        result = cli("render", "a.wav", "-o", "out.wav", *synth, *options)
        assert json.loads(result.out)["notes"] == 3
        sounds.append(soundfile.read("out.wav")[0][: RATE // 2, 0])
    first, second = (np.argmax(np.abs(sound) > 0.01) for sound in sounds)
    assert 0 < second == pytest.approx(first, abs=48)


def test_a_recorded_take_gets_a_second_file(tmp_path):
    take = write(tmp_path / "a.wav", line([45, 52]))
    assert run("live", "--input", take, "--hindsight").is_one_error("--record")
    assert run("live", "--input", take, "--record", tmp_path / "r", "--hindsight").code == 0
    files = sorted((tmp_path / "r").glob("*.mid"))
    assert [started(mido.MidiFile(file)) for file in files] == [[45, 52]] * 2
    assert files[0].name.endswith(".hindsight.mid")
