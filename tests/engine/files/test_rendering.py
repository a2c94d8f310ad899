import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
import tomlkit

from plugin_bridge.hosting.process.child import log_path
from plugin_bridge.strings.performance import Stroke, perform
from tests.support.plugins import built, pitch_of, zam
from tests.support.sounds import BASS_NOTES, RATE, hiss, line, strokes, write

ZAM = [
    "ZaMaximX2", "ZaMultiComp", "ZaMultiCompX2", "ZamAutoSat", "ZamComp", "ZamCompX2", "ZamDelay",
    "ZamDynamicEQ", "ZamEQ2", "ZamGEQ31", "ZamGate", "ZamGateX2", "ZamGrains", "ZamHeadX2",
    "ZamPhono", "ZamTube", "ZamVerb",
]  # fmt: skip
BURST = np.r_[np.zeros(100), hiss(RATE // 4, -24), np.zeros(33)].astype("f4")


@pytest.fixture
def render(cli):
    def run(audio, *options, **rack):
        write(Path("in.wav"), audio, subtype="FLOAT")
        Path("p.toml").write_text(tomlkit.dumps({"extends": "bass", "rack": rack}))
        result = cli("render", "in.wav", "-o", "out.wav", "-p", "p.toml", "--json", *options)
        if result.code:
            assert sorted(p.name for p in Path().glob("*.wav")) == ["in.wav"]
            return result
        assert json.loads(result.out)["output"] == "out.wav"
        return soundfile.read("out.wav")[0]

    return run


@pytest.mark.parametrize("name", ZAM)
def test_each_zam_plugin_gives_the_same_audio_in_both_formats(render, name):
    # On some loads ZamTube's VST3 starts from a random bias, in pedalboard alone too. It dies away.
    settling = np.zeros(RATE if name == "ZamTube" else 0, "f4")
    clap, vst3 = (
        render(np.r_[settling, BURST], "--plugin", zam(name, kind), "--tail", 0)[len(settling) :]
        for kind in ("clap", "vst3")
    )
    assert clap.shape == vst3.shape == (len(BURST), 2)
    assert clap.std() > 1e-4
    if name != "ZamGrains":  # it places its grains by its own clock
        assert np.abs(clap - vst3).max() < 1e-4


def test_a_parameter_in_its_own_units_means_the_same_in_both_formats(render):
    def compressed(kind, **parameters):
        return render(
            BURST, effects=[{"plugin": "zamcomp", "format": kind, "parameters": parameters}]
        )

    zam("ZamComp", "clap")
    hard = {"threshold": -50, "ratio": 10, "attack": 1}
    assert compressed("vst3", **hard) == pytest.approx(compressed("clap", **hard), abs=1e-4)
    assert compressed("clap", **hard).std() < 0.3 * compressed("clap").std()


@pytest.mark.parametrize("kind", ["builtin", "clap", "vst3"])
def test_a_bass_plays_a_synth_at_the_right_pitches_from_each_attack(render, kind):
    synth = "Synth" if kind == "builtin" else built("Kars", kind)
    out = render(line(BASS_NOTES), "--synth", synth, "--set", "midi.transpose=19")[:, 0]
    starts = [int(stroke.at_s * RATE) for stroke in strokes(BASS_NOTES)]
    assert [pitch_of(out[at + 2000 : at + 11_000]) - 19 for at in starts] == BASS_NOTES
    assert np.flatnonzero(np.abs(out) > 1e-3)[0] == pytest.approx(starts[0], abs=0.004 * RATE)


def _ring_s(out):
    """From the end of the note until 50 dB under it."""
    return np.flatnonzero(np.abs(out) > 3e-3 * np.abs(out).max())[-1] / RATE - 0.5


@pytest.mark.parametrize("kind", ["builtin", "clap", "vst3"])
def test_a_pluck_far_from_the_bridge_rings_twice_as_long_with_no_click(cli, kind):
    sets = ["--set", "pickup.distance_mm=84"]
    if kind != "builtin":
        sets += ["--set", f'rack.effects=[{{plugin = "{built("MVerb", kind)}"}}]']
        sets += ["--set", "modulation.1.target=MVerb.decay", "--set", "modulation.1.range=[10, 90]"]
    outs = []
    for mm in (45, 165):
        dry = line([45], length_s=0.3, pluck_at=mm / 648)
        assert (
            cli(
                "render", write(Path("in.wav"), dry), "-o", "out.wav", "-p", "pluck-reverb", *sets
            ).code
            == 0
        )
        outs.append(soundfile.read("out.wav")[0][:, 0])
        assert np.abs(np.diff(outs[-1], 3)).max() < 2 * np.abs(np.diff(dry, 3)).max()
    assert _ring_s(outs[1]) > 2 * _ring_s(outs[0]) > 0


def test_a_zone_switches_an_effect(cli):
    Path("p.toml").write_text(
        'pickup.distance_mm = 84\nrack.effects = [{plugin = "Invert"}]\n'
        'zones = [{range_mm = [120, 330], effect = "invert"}]'
    )
    dry = perform(
        [Stroke(0.2 + n / 2, 0.4, 45, pluck_at=mm / 648) for n, mm in enumerate((50, 170, 50))],
        RATE,
    )
    assert cli("render", write(Path("in.wav"), dry), "-o", "out.wav", "-p", "p.toml").code == 0
    products = soundfile.read("out.wav")[0][: len(dry), 0] * dry
    signs = [np.sign(products[int((0.3 + n / 2) * RATE) :][: RATE // 5].sum()) for n in range(3)]
    assert signs == [1, -1, 1]
    assert cli(
        "render", "in.wav", "-o", "x.wav", "-p", "p.toml", "--set", "zones.1.effect=echo"
    ).is_one_error('"Invert"')


def test_the_string_plays_an_extracted_excitation_at_another_pitch_and_place(cli, render):
    assert cli("excitation", write(Path("note/a.wav"), line([45], pluck_at=0.4))).code == 0
    string = {
        "plugin": "String",
        "state": "note/a-excitation.wav",
        "parameters": {"pluck_point": 216},
    }
    out = render(line([38]), instruments=[string])[10_000:20_000, 0]
    assert pitch_of(out) == 38
    spectrum = np.abs(np.fft.rfft(out * np.hanning(len(out)), RATE))
    assert spectrum[220] < 0.05 * spectrum[147]  # plucked at a third, it has no third harmonic


def test_the_preset_bass_synth_needs_no_plugin(cli):
    write(Path("in.wav"), line([33]))
    assert cli("render", "in.wav", "-o", "out.flac", "-p", "bass-synth").code == 0
    assert pitch_of(soundfile.read("out.flac")[0][12_000:22_000, 0]) == 33


def test_latency_is_removed_to_the_sample(render, probe):
    out = render(BURST, "--plugin", probe("late"), "--plugin", probe("late"))
    assert out == pytest.approx(np.stack([BURST] * 2, 1), abs=1e-6)


@pytest.mark.parametrize("kind", ["clap", "vst3"])
def test_a_real_plugins_latency_is_removed(render, kind):
    out = render(BURST, "--plugin", zam("ZaMaximX2", kind))[:, 0]
    assert np.correlate(out[:2000], BURST[:2000], "full").argmax() == 1999


@pytest.mark.parametrize("kind", ["builtin", "clap", "vst3"])
def test_a_reverbs_tail_is_kept_until_it_has_died(render, kind):
    out = render(BURST, "--plugin", "Reverb" if kind == "builtin" else built("MVerb", kind))
    assert len(out) > len(BURST) + RATE // 2
    assert np.abs(out[-2000:]).max() < 3e-4
    assert not np.allclose(out[:, 0], out[:, 1])


def test_an_echo_after_a_long_silence_is_kept(render, probe):
    assert render(BURST, "--plugin", probe("echo"))[200_000:, 0] == pytest.approx(
        BURST[:-33], abs=1e-6
    )


def test_an_impulse_response_is_convolved(render):
    write(Path("cab.wav"), np.r_[0.9, np.zeros(499), 0.45, np.zeros(99)])
    out = render(np.r_[0.5, np.zeros(999)], effects=[{"plugin": "Convolution", "state": "cab.wav"}])
    assert out[500, 0] == pytest.approx(out[0, 0] / 2, rel=0.01)
    assert out[0, 0] > 0.01


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("abort-load", "crashed (SIGABRT)"),
        ("hang-load", "did not answer in 1 s"),
        ("abort-100", "crashed (SIGABRT)"),
        ("hang-100", "did not answer in 5 s"),
    ],
)
def test_a_faulty_plugin_is_named_and_nothing_is_written(render, probe, name, words):
    effects = [{"plugin": probe(one)} for one in ("thru", name, "mono")]
    assert render(line([33]), effects=effects, load_limit_s=1).is_one_error(f"{name}.clap", words)


def test_chatter_goes_to_the_log_and_the_plugin_is_shut_down(render, probe):
    render(BURST, "--plugin", probe("thru"))
    assert "chatter on standard output\n" in log_path().read_text()
    assert "thru: info: destroyed" in log_path().read_text()


def test_a_file_of_several_plugins_needs_an_id(render, probe):
    assert render(BURST, "--plugin", probe()).is_one_error('"thru", "mono"', "with id")
    assert len(render(BURST, effects=[{"plugin": probe(), "id": "ECHO"}])) > 200_000


def test_an_effect_after_the_synth_is_on_the_synth_or_else_on_the_guitar(render):
    audio, reverb = line([33]), [{"plugin": "Reverb"}]
    on_synth = render(audio, instruments=[{"plugin": "Synth", "effects": reverb}])
    assert np.array_equal(render(audio, "--synth", "Synth", "--after", "Reverb"), on_synth)
    assert np.array_equal(render(audio, "--after", "Reverb"), render(audio, effects=reverb))


def test_a_plugin_in_the_wrong_role_is_told_its_place(render):
    assert render(BURST, "--plugin", "Synth").is_one_error("Use --synth")
    assert render(BURST, "--synth", "Reverb").is_one_error("Use --plugin")


@pytest.mark.parametrize("kind", ["clap", "vst3"])
def test_saved_state_gives_the_same_values_and_sound_in_a_new_process(cli, render, kind):
    plugin, values = zam("ZamComp", kind), {"threshold": -40, "ratio": 8}
    sets = [word for key, value in values.items() for word in ("--set", f"{key}={value}")]
    before = json.loads(cli("plugins", "show", plugin, *sets, "--save", "a.state", "--json").out)
    after = json.loads(cli("plugins", "show", plugin, "--state", "a.state", "--json").out)
    shown = [{p["key"]: p["value"] for p in report["parameters"]} for report in (before, after)]
    assert shown[0] == shown[1]
    assert float(shown[1]["threshold"]) == pytest.approx(-40, abs=1e-4)
    restored = render(BURST, effects=[{"plugin": plugin, "state": "a.state"}])
    assert restored == pytest.approx(
        render(BURST, effects=[{"plugin": plugin, "parameters": values}]), abs=1e-5
    )
    other = cli("plugins", "show", zam("ZamGate", kind), "--state", "a.state")
    assert other.is_one_error("a.state was saved by")


def test_a_state_of_format_1_opens(cli, probe):
    state = Path(__file__).parents[2] / "package/format-1/thru.state"
    report = json.loads(cli("plugins", "show", probe("thru"), "--state", state, "--json").out)
    assert [p["value"] for p in report["parameters"]] == ["-6.0 dB", "20.00 kHz", "Hard", "0.25"]


def test_a_vstpreset_is_loaded(cli):
    import pedalboard

    plugin = pedalboard.load_plugin(zam("ZamComp", "vst3"))
    next(p for p in plugin._parameters if p.name == "Ratio").raw_value = 1
    plugin.process(BURST, RATE)
    Path("hard.vstpreset").write_bytes(plugin.preset_data)
    report = json.loads(
        cli("plugins", zam("ZamComp", "vst3"), "--state", "hard.vstpreset", "--json").out
    )
    assert [float(p["value"]) for p in report["parameters"] if p["key"] == "ratio"] == [20]
