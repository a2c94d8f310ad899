import json
import subprocess
import sys
from pathlib import Path

import mido
import numpy as np
import pytest

from plugin_bridge import load_preset
from tests.support.sounds import BASS_NOTES, RATE, hiss, keys_in, line, notes_in, strokes, write


def test_help_loads_nothing_slow():
    probe = (
        "import sys, plugin_bridge.cli.main; print({'numba', 'numpy', 'pydantic'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


def test_the_demo_gets_every_note_and_writes_its_files(cli):
    report = json.loads(cli("demo", "--json").out)
    for name, notes in (("bass", 17), ("guitar", 14)):
        assert (report[name]["notes"], report[name]["F"], report[name]["stuck"]) == (notes, 100, 0)
        assert sum(m.type == "note_on" for m in mido.MidiFile(f"demo/{name}.mid")) == notes
        assert len(report[name]["files"]) == 5
        assert all(Path(path).stat().st_size for path in report[name]["files"])
    assert (report["chords"]["right"], report["chords"]["chord_names"]) == (100, 100)
    run = Path("demo/guitar-notes.csv").read_text().splitlines()[2:10]
    played_mm = [65, 75, 104, 110, 143, 136, 181, 109]
    assert [float(row.split(",")[4]) for row in run] == pytest.approx(played_mm, abs=10)
    assert "wait ms" in cli("demo", "-o", "elsewhere").out


def test_presets_are_listed_shown_and_copied(cli):
    assert cli("presets", "copy", "bass-5", "mine").code == 0
    entries = {entry["name"]: entry for entry in json.loads(cli("presets", "--json").out)}
    assert entries["mine"]["range"] == entries["bass-5"]["range"] == "B0 to G4"
    assert "# everything" in Path(entries["mine"]["path"]).read_text()
    assert cli("presets", "copy", "guitar", "MINE").is_one_error("--force")
    Path("shown.toml").write_text(cli("presets", "show", "mine", "--set", "midi.channel=4").out)
    assert load_preset("shown.toml") == load_preset("bass-5", {"midi.channel": 4})
    assert cli("presets", "show", "gitar").is_one_error("Did you mean guitar?")


def test_a_copy_in_another_folder_means_the_same(cli):
    Path("base.toml").write_text("midi.channel = 7")
    Path("top.toml").write_text(
        'EXTENDS = "base.toml"\nmidi.mpe = True\ncontrol.programs = ["base.toml"]'
    )
    assert cli("presets", "copy", "top.toml", "far/away.toml").code == 0
    assert load_preset("far/away.toml") == load_preset("top.toml")


def test_calibrating_on_a_file_spreads_velocity_and_gates_the_noise(cli):
    soft, hard = line(BASS_NOTES, level_db=-46), line(BASS_NOTES, level_db=-24)
    audio = np.concatenate([np.zeros(RATE, "f4"), soft, hard])
    audio += hiss(len(audio), -80)
    write(Path("cal.wav"), audio, subtype="FLOAT")
    assert cli("calibrate", "cal.wav", "-p", "bass").code == 0
    preset = load_preset("my-bass")
    assert preset.input.gain_db == pytest.approx(18, abs=0.5)
    assert -69 + 18 < preset.input.gate_db < -46 + 18 - 5
    velocities = [note.velocity for note in notes_in(audio, "my-bass")]
    assert velocities == pytest.approx([16] * 7 + [127] * 7, abs=10)
    assert keys_in(line([40], level_db=-70), "my-bass") == []
    assert cli("calibrate", "cal.wav", "-p", "bass").is_one_error("--force")


def test_calibrating_a_preset_in_place_keeps_the_rest_of_it(cli):
    Path("mine.toml").write_text('extends = "bass"  # the old one\n[midi]\nchannel = 4\n')
    write(Path("cal.wav"), np.r_[np.zeros(RATE), np.clip(5 * line(BASS_NOTES), -1, 1)])
    result = cli("calibrate", "--input", "cal.wav", "-p", "mine.toml", "-o", "mine.toml", "--force")
    assert "clipped" in result.out
    assert "# the old one" in Path("mine.toml").read_text()
    assert (load_preset("mine.toml").midi.channel, load_preset("mine.toml").input.gain_db) == (
        4,
        -6,
    )


def test_calibrating_on_silence_writes_nothing(cli):
    write(Path("cal.wav"), hiss(3 * RATE, -70))
    assert cli("calibrate", "cal.wav", "-o", "x.toml").is_one_error("0 notes")
    assert not Path("x.toml").exists()


def test_evaluate_reads_csv_and_midi_labels(cli):
    for name in ("one-bass", "two-bass", "unlabelled"):
        write(Path(f"takes/{name}.wav"), line(BASS_NOTES))
    rows = [f"{s.at_s},{s.at_s + s.length_s},{s.note}" for s in strokes([*BASS_NOTES[:-1], 50])]
    Path("takes/one-bass.csv").write_text("\n".join(["onset_s,offset_s,midi", *rows]))
    assert cli("transcribe", "takes/two-bass.wav", "-p", "bass").code == 0
    result = cli("evaluate", "takes", "--json", "--plot", "waits.png")
    report = json.loads(result.out)
    assert (report["notes"], report["ghosts"], report["ends"]) == (14, 1, 100)
    assert report["F"] == pytest.approx(200 * 13 / 28)
    assert 1 < report["periods"] < 1.7
    assert "unlabelled.wav: has no labels" in result.err
    assert Path("waits.png").stat().st_size > 10_000
    assert cli("evaluate", "takes/unlabelled.wav").is_one_error("no recording has labels")


def test_bench_times_a_take_in_small_blocks_and_in_aubios(cli):
    take = write(Path("take.wav"), line([45, 52]))
    timings = json.loads(cli("bench", "--seconds", 2, "--input", take, "--json").out)["timings"]
    ours = [t for t in timings if (t["tool"], t["material"]) == ("plugin-bridge", "take.wav")]
    assert [t["block"] for t in ours] == [64, 256]
    assert "gone.wav" in cli("bench", "--input", "gone.wav").err


def test_bench_times_both_ends_of_the_range(cli):
    timings = json.loads(cli("bench", "--seconds", 2, "--json").out)["timings"]
    assert [t["material"] for t in timings[:3]] == ["lowest notes", "highest notes", "a file"]
    assert all(0 < t["median_us"] <= t["p999_us"] <= t["worst_us"] for t in timings)
    assert "99.9% of block" in cli("bench", "--seconds", 2).out
