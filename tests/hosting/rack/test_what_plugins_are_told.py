"""One probe, built as a CLAP and as a VST3, puts out what it has received."""

import numpy as np
import pytest
import soundfile

from tests.support.plugins import built
from tests.support.sounds import RATE, line, write


def _told(cli, tmp_path, plugin, *settings):
    """On the left and the right, near the end of a note."""
    take = write(tmp_path / "a.wav", line([45], length_s=1))
    options = [word for setting in settings for word in ("--set", setting)]
    slot = f'extends = "guitar"\n[[rack.instruments]]\nplugin = "{plugin}"'
    (tmp_path / "p.toml").write_text(slot)
    result = cli("render", take, "-o", "b.wav", "-p", "p.toml", "--tail", 0, *options)
    assert result.code == 0, result
    return soundfile.read("b.wav")[0][RATE]


@pytest.mark.parametrize("kind", ["clap", "vst3"])
@pytest.mark.parametrize(("semitones", "zone"), [(12, 0), (48, 7)])
def test_the_bend_range_and_the_zone_arrive(cli, tmp_path, dpf_probe, kind, semitones, zone):
    mpe = ["midi.mpe=true", f"midi.mpe_channels={zone}"] * bool(zone)
    told = _told(cli, tmp_path, dpf_probe(kind, 0), f"midi.bend_range={semitones}", *mpe)
    assert 128 * told == pytest.approx([semitones, zone], abs=0.01)


def test_a_juce_synth_gets_the_bend_range(cli, tmp_path):
    told = _told(cli, tmp_path, built("JuceProbe", "vst3"), "midi.bend_range=12")
    assert 128 * told[1] == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize(("kind", "bpm"), [("clap", 93), ("vst3", 120)])
def test_a_clap_gets_the_tempo_and_pedalboard_keeps_a_vst3_at_120(
    cli, tmp_path, dpf_probe, kind, bpm
):
    settings = ("rack.tempo_bpm=93", "rack.instruments.1.parameters.tells=1")
    tempo, beats = 1000 * _told(cli, tmp_path, dpf_probe(kind, 0), *settings)
    assert tempo == pytest.approx(bpm, abs=0.01)
    assert kind == "vst3" or beats == pytest.approx(93 / 60, abs=0.01)


def test_mono_in_and_stereo_out_plays_as_a_clap_to_which_the_vst3_points(cli, tmp_path, dpf_probe):
    render = ("render", write(tmp_path / "a.wav", line([45])), "-o", "b.wav", "--plugin")
    assert cli(*render, dpf_probe("vst3", 1)).is_one_error("as many outputs as inputs", "its CLAP")
    assert cli(*render, dpf_probe("clap", 1)).code == 0
    left, right = np.abs(soundfile.read("b.wav")[0]).max(axis=0)
    assert left == pytest.approx(2 * right, rel=0.01)


def test_an_instrument_that_is_silent_at_first_loads_within_a_limit_of_8_s(cli, dpf_probe):
    assert cli("plugins", "show", dpf_probe("vst3", 0), "--limit", 8).code == 0
