import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.preset import folders, updating

EVERYTHING = Path(__file__).parents[1] / "package/format-1/everything.toml"
EFFECT = st.fixed_dictionaries(
    {"plugin": st.sampled_from(["Reverb", "Delay", 'a "b" #c'])},
    optional={"mix": st.just(0.5), "parameters": st.just({"a b": "-inf", "room_size": 0.25})},
)
EFFECTS = st.lists(EFFECT, max_size=3)
INSTRUMENT = st.fixed_dictionaries({"plugin": st.just("Synth")}, optional={"effects": EFFECTS})
CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "instrument.tuning": st.just([38, 45]),
        "tracking.sureness": st.sampled_from([0.3, 0.9]),
        "pluck.cc": st.sampled_from([None, 3]),
        "rack.dry": st.booleans(),
        "rack.effects": EFFECTS,
        "rack.instruments": st.lists(INSTRUMENT, max_size=2),
        "modulation": st.sampled_from([[], [{"source": "pitch", "target": "cc.1"}]]),
    },
)
SOURCES = [*folders.presets_in(folders.shipped_folder()), str(EVERYTHING)]


@settings(
    max_examples=120,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(source=st.sampled_from(SOURCES), first=CHANGES, second=CHANGES)
def test_what_is_saved_loads_as_it_was_played(tmp_path, source, first, second):
    path = tmp_path / "saved.toml"
    for name, changes in ((source, first), (str(path), second)):
        preset = load_preset(name, changes)
        updating.save(preset, name, path)
        assert load_preset(path) == preset


def test_only_the_changed_values_are_touched(tmp_path):
    path, text = tmp_path / "mine.toml", (folders.shipped_folder() / "guitar.toml").read_text()
    path.write_text(text)
    changes = {"tracking.sureness": 0.9, "instrument.tuning": [38, 45]}
    updating.save(load_preset(path, changes), str(path), path)
    expected = text.replace("sureness = 0.3", "sureness = 0.9")
    assert path.read_text() == re.sub(r"tuning = \[.*\]", 'tuning = ["D2", "A2"]', expected)


def test_a_base_is_never_saved_over(tmp_path):
    base, child = tmp_path / "base.toml", tmp_path / "child.toml"
    base.write_text('extends = "bass"')
    child.write_text('extends = "base.toml"')
    with pytest.raises(BridgeError, match="extends that one"):
        updating.save(load_preset(child), str(child), base)
