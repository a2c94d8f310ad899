"""The exported plugins, in our own CLAP host and in others."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
import pedalboard
import pytest

from plugin_bridge.export.controls import SYMBOLS
from plugin_bridge.hosting.formats.clap.abi import ffi
from plugin_bridge.hosting.formats.clap.instance import VALUES_MARK
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.preset.rack import Slot
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import guitar_phrase, strum
from tests.support import needs
from tests.support.plugins import CLAP_HEADERS
from tests.support.sounds import BASS_NOTES, RATE, left_on, line, stamped, started

AS_EXPORTED = {"midi.aftertouch": True, "pluck.cc": 16}
CHORDS = [*strum(0.2, (45, 52, 60), 0.01, 0.5), *strum(0.9, (43, 50, 59, 65), 0.015, 0.5)]


class Hosted:
    def __init__(self, folder, rate=RATE, block=256, **parameters):
        path = str(folder / "plugin-bridge.clap")
        self.plugin = open_plugin(Slot(plugin=path, format="clap", parameters=parameters))
        self.plugin.activate(rate, block)
        self._block, self._now, self.sound = block, 0, []

    def set(self, name, value):
        parameter = self.plugin.parameter(name)
        self.plugin.set(parameter, parameter.raw_of(value))

    def play(self, audio):
        """Its messages, each with its frame as its time."""
        messages = []
        for block in np.pad(audio, (0, -len(audio) % self._block)).reshape(-1, self._block):
            self.sound.append(self.plugin.process(np.stack([block, block]), (), None).copy())
            for offset, *data in self.plugin.sent:
                size = 2 if 0xC0 <= data[0] < 0xE0 else 3
                messages.append(mido.Message.from_bytes(data[:size], time=self._now + offset))
            self._now += self._block
        return messages


@pytest.fixture
def host(exported):
    hosted = []

    def make(folder=exported, **options):
        hosted.append(Hosted(folder, **options))
        return hosted[-1]

    yield make
    for one in hosted:
        one.plugin.stop()
        one.plugin.close()


def _notes(messages):
    return [(m.time, *m.bytes()) for m in messages if m.type in ("note_on", "note_off")]


def _converted(audio, preset="guitar", settings=None, rate=RATE):
    rows = stamped(audio, preset, AS_EXPORTED | (settings or {}), rate)
    return [row.message.copy(time=row.sent) for row in rows]


@pytest.mark.parametrize("rate", [44_100, 96_000, 192_000])
@pytest.mark.parametrize("mode", ["mono", "poly"])
def test_it_gives_the_converters_notes_at_the_same_frames(host, rate, mode):
    audio = perform(guitar_phrase() if mode == "mono" else CHORDS, rate)
    theirs = _converted(audio, settings={"tracking.mode": mode}, rate=rate)
    assert len(started(theirs)) >= 7
    assert _notes(host(rate=rate, mode=mode).play(audio)) == _notes(theirs)


def test_it_passes_the_audio_and_sends_bends_aftertouch_and_the_plucking_point(host):
    audio, hosted = perform(guitar_phrase(), RATE), host()
    ours, theirs = hosted.play(audio), _converted(audio)
    assert np.array_equal(np.hstack(hosted.sound)[:, : len(audio)], [audio, audio])
    for fits in (
        lambda m: m.type == "pitchwheel",
        lambda m: m.type == "aftertouch",
        lambda m: m.is_cc(16),
    ):
        assert len(list(filter(fits, ours))) == pytest.approx(
            len(list(filter(fits, theirs))), rel=0.03
        )
        assert any(map(fits, ours))
    assert max(m.pitch for m in ours if m.type == "pitchwheel") > 8000


def test_the_plucking_point_is_an_output_parameter(host):
    hosted, value, shown = host(), ffi.new("double *"), []
    for stroke in guitar_phrase()[1:4]:
        hosted.play(perform([replace(stroke, at_s=0.1)], RATE))
        assert hosted.plugin._params.value(hosted.plugin._plugin, SYMBOLS.index("pluck"), value)
        shown.append(value[0])
    assert shown == sorted(set(shown))
    assert shown[-1] == pytest.approx(107, abs=10)


@pytest.mark.parametrize("block", [1, 37, 8192])
def test_the_block_size_changes_nothing(host, block):
    audio = line([52, 57], gap_s=0.2, length_s=0.15)
    assert _notes(host(block=block).play(audio)) == _notes(_converted(audio))


@pytest.mark.parametrize(
    ("parameters", "preset", "settings"),
    [
        ({"instrument": "Bass", "sureness": 0.2}, "bass", {}),
        ({"instrument": "Five-string bass", "sureness": 1}, "bass-5", {"tracking.sureness": 1}),
        (
            {"transpose": -7, "bend_range": 0},
            "guitar",
            {"midi.transpose": -7, "midi.bend_range": 0},
        ),
        ({"sensitivity": 0}, "guitar", {"tracking.sensitivity": 0}),
    ],
)
def test_each_parameter_does_what_the_presets_key_does(host, parameters, preset, settings):
    audio = np.concatenate(
        [line([45], level_db=-52), line(BASS_NOTES), perform(guitar_phrase()[8:9], RATE)]
    )
    ours = _notes(host(**parameters).play(audio))
    assert ours == _notes(_converted(audio, preset, settings))
    assert ours != _notes(_converted(audio))


def test_automation_under_a_chord_leaves_no_note_on(host):
    hosted, messages = host(mode="Poly"), []
    changes = [("transpose", 5), ("mode", "Mono"), ("instrument", "Bass"), ("mode", "Poly")] * 3
    for piece, change in zip(np.array_split(perform(CHORDS, RATE), 12), changes, strict=True):
        messages += hosted.play(piece[: len(piece) // 256 * 256])
        hosted.set(*change)
    assert len(started(messages)) > 3
    assert not left_on(messages + hosted.play(np.zeros(RATE, np.float32)))


def test_its_parameters_are_saved_with_the_project(host):
    first, second = host(instrument="Bass", mode="Poly", transpose=12, sureness=0.75), host()
    state = first.plugin.save()
    assert not state.startswith(VALUES_MARK)  # our host's stand-in, which no DAW has
    second.plugin.load(state)
    values = [
        {key: h.plugin.get(p) for key, p in h.plugin.parameters.items()} for h in (first, second)
    ]
    assert values[0] == values[1]
    assert started(second.play(line([33]))) == [45]


def _reactivate(hosted):
    hosted.plugin.stop()
    hosted.plugin._deactivate()
    hosted.plugin.activate(44_100, 256)


@pytest.mark.parametrize(
    "interrupt",
    [
        lambda hosted: hosted.set("bypass", True),
        lambda hosted: hosted.plugin._plugin.reset(hosted.plugin._plugin),
        _reactivate,
    ],
    ids=["bypass", "reset", "deactivation"],
)
def test_an_interruption_releases_the_chord_in_the_next_block(host, interrupt):
    hosted, audio = host(mode="Poly"), perform(CHORDS, RATE)
    messages = hosted.play(audio[: 80 * 256])
    assert len(left_on(messages)) == 3
    interrupt(hosted)
    assert not left_on(messages + hosted.play(audio[80 * 256 : 81 * 256]))


def test_several_instances_run_at_once(host):
    takes = {"Bass": BASS_NOTES, "Guitar": [64, 67, 71], "Five-string bass": [23, 26]}
    hosted = [host(instrument=name) for name in takes]
    with ThreadPoolExecutor(3) as pool:
        played = pool.map(lambda one, notes: started(one.play(line(notes))), hosted, takes.values())
    assert list(played) == list(takes.values())


def test_it_allocates_nothing_while_processing(exported, tmp_path):
    source, program = Path(__file__).with_name("counting_host.c"), tmp_path / "host"
    subprocess.run(
        ["cc", f"-I{CLAP_HEADERS}", source, "-rdynamic", "-ldl", "-o", program], check=True
    )
    audio = perform(CHORDS, RATE).tobytes()
    said = subprocess.check_output([program, exported / "plugin-bridge.clap"], input=audio)
    notes, while_processing, while_loading = map(int, said.split())
    assert (notes, while_processing) == (7, 0)
    assert while_loading > 0


def test_neither_binary_needs_python_or_a_recent_cpu(exported):
    (library,) = exported.glob("plugin-bridge.vst3/Contents/*/plugin-bridge.so")
    for binary in (exported / "plugin-bridge.clap", library):
        dump = [needs.program("objdump", "binutils"), "-p", "-T", "-d", binary.name]
        text = subprocess.check_output(dump, text=True, cwd=binary.parent)
        assert set(re.findall(r"NEEDED\s+(?:lib)?([\w+]+)", text)) <= {
            "c",
            "m",
            "stdc++",
            "gcc_s",
            "ld",
        }
        assert not re.search(r"\*UND\*.*(Py|numba|NRT)|%[yz]mm", text)


def test_pedalboard_loads_the_vst3_and_the_audio_passes(exported):
    plugin, audio = pedalboard.load_plugin(str(exported / "plugin-bridge.vst3")), line([45])
    assert {"instrument", "mode", "sensitivity", "sureness"} <= plugin.parameters.keys()
    assert np.array_equal(plugin(np.stack([audio, -audio]), RATE), [audio, -audio])


def test_the_vst3s_state_holds_its_parameters(exported):
    first, second = (pedalboard.load_plugin(str(exported / "plugin-bridge.vst3")) for _ in range(2))
    first.parameters["sureness"].raw_value = 0.75
    first(np.zeros((2, 512), np.float32), RATE)
    second.raw_state = first.raw_state
    assert second.parameters["sureness"].raw_value == 0.75


def test_qtractors_scanner_accepts_the_clap(exported):
    scanner = needs.helper("*/qtractor/qtractor_plugin_scan", "qtractor")
    said = subprocess.check_output(
        [scanner], input=f"CLAP:{exported}/plugin-bridge.clap\n", text=True
    )
    assert said.split("|")[:4] == ["CLAP", "plugin-bridge", "2:2", "0:1"]


def test_a_preset_is_built_in_and_installed(export, host, tmp_path):
    export("--install", "-p", "bass", "--set", "midi.channel=3", HOME=tmp_path)
    assert (tmp_path / ".vst3/plugin-bridge.vst3/Contents").is_dir()
    messages = host(tmp_path / ".clap").play(line(BASS_NOTES))
    assert (started(messages), {m.channel for m in messages}) == (BASS_NOTES, {2})
    assert not any(m.type == "aftertouch" for m in messages)


def test_what_is_missing_is_named(cli, monkeypatch, tmp_path):
    assert cli("export-plugin").is_one_error("-o DIR")
    assert cli("export-plugin", "-o", "out", "--dpf", tmp_path).is_one_error("top folder of DPF")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("plugin_bridge.export.toolchain.DPF_PLACES", ())
    assert cli("export-plugin", "-o", "out").is_one_error("install g++", "install dpf-source")
    assert not Path("out").exists()
