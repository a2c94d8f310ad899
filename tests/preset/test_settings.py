"""What the fields declare of themselves, and the words for a value that they refuse."""

import json
import re

import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.preset.pedals import TARGETS
from plugin_bridge.preset.refusals import refusal
from plugin_bridge.preset.settings import INSTRUMENT_KEYS, LIVE_SETTINGS, SLOT_SETTINGS, view

NUMBERS = [setting for setting in LIVE_SETTINGS.values() if setting.range]
WIDE_APART = {"velocity.soft_db": -90, "velocity.hard_db": 12}


def test_the_page_is_told_a_settings_label_unit_and_ranges():
    declared = json.loads(json.dumps(view()))
    told = declared["settings"]["midi.transpose"]
    assert [told[name] for name in ("label", "group", "kind", "unit", "range", "slider")] == [
        *("Transpose", "MIDI", "whole", "semitones", [-48, 48], [-24, 24])
    ]
    assert declared["settings"]["midi.slurs"]["choices"][0] == ["notes", "New notes"]
    layer = {"lowest", "highest", "softest", "hardest", "transpose"}
    assert set(declared["slots"]) == {"bypass", "mix", "gain_db", "bridge", "bridge_db", *layer}


def test_the_instrument_has_its_own_sections_and_the_players_levels_and_reach():
    whole = load_preset("bass").model_dump()
    own = {f"{name}.{key}" for name in ("instrument", "pickup") for key in whole[name]}
    levels = {"input.gain_db", "input.gate_db", "velocity.soft_db", "velocity.hard_db"}
    assert set(INSTRUMENT_KEYS) == own | levels | {"pluck.range_mm"}


def test_no_live_setting_can_name_a_file():
    texts = [key for key, one in (LIVE_SETTINGS | SLOT_SETTINGS).items() if one.kind == "text"]
    assert texts == ["midi.scale"]


def test_pedals_aim_at_each_end_of_a_pair_and_not_at_the_tuning():
    assert {"velocity.range.1", "pluck.range_mm.2", "rack.dry", "mix"} <= set(TARGETS)
    assert not {"velocity.range", "instrument.tuning"} & set(TARGETS)


@pytest.mark.parametrize("setting", NUMBERS, ids=lambda setting: setting.key)
def test_a_sliders_ends_are_legal_and_a_step_past_the_range_is_refused_by_label(setting):
    preset, (low, high) = load_preset("guitar", WIDE_APART), setting.range

    def said(first, last):
        values = [[first, last]] if setting.parts else [first, last]
        return [refusal(preset, {setting.key: value}) for value in values]

    assert not any(said(*setting.range) + said(*setting.slider or setting.range))
    for words in said(low - setting.step, high + setting.step):
        assert words.startswith(f"{(*setting.parts, setting.label)[0]} must be ")
        assert words.endswith(f"{setting.unit}.")
        assert not re.search(r"_|--|[a-z]\.[a-z]", words)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"instrument.a4_hz": 500}, "Concert pitch must be from 400 to 480 Hz."),
        ({"tracking.sureness": "x"}, "Sureness must be from 0 to 100%."),
        ({"pluck.range_mm": [20, 700]}, "Far end must be from 0 to 600 mm."),
        ({"pluck.range_mm": [50, 50]}, "Near end and Far end must differ."),
        ({"velocity.soft_db": -3}, "Soft must be under Hard."),
        ({"midi.slurs": "x"}, "Slurs must be New notes, Legato or Bends."),
        ({"instrument.tuning": ["H2"]}, "Tuning must be from 1 to 12 notes, such as E1 A1 D2 G2."),
        (
            {"instrument.tuning": ["C0"]},
            "A string cannot be tuned to C0. Choose notes from F#0 to G#6.",
        ),
        ({"rack.instruments.1.gain_db": 30}, "Slot gain must be from −90 to 24 dB."),
        (
            {"splits": [{}, {"lowest": 50, "highest": 40}]},
            "Split 2: From note must not be above To note.",
        ),
        (
            {"splits": [{"lowest": "x"}]},
            "Split 1: From note must be a note, such as E1, F#2 or Bb0.",
        ),
        ({"splits": [{}] * 17}, "There is room for 16 at most. Remove one first."),
        ({"zones": [{"range_mm": [0, 900]}]}, "Zone 1: Each end must be a number from 0 to 600."),
    ],
)
def test_a_refusal_speaks_as_the_page_does(changes, words):
    with pytest.raises(BridgeError):
        load_preset("bass-synth", changes)
    assert refusal(load_preset("bass-synth"), changes) == words
