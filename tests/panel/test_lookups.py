import pytest

from plugin_bridge.panel.lookups import Lookups
from plugin_bridge.preset.rack import Slot
from tests.support.plugins import built, zam
from tests.support.running import wait_until


def _described(plugin, limit_s=60):
    lookups, slot = Lookups(lambda: None), Slot(plugin=plugin)
    return wait_until(lambda: lookups.description(slot, limit_s), "the description", 300)


@pytest.mark.parametrize("kind", ["clap", "vst3"])
def test_switches_are_told_apart_and_programs_are_listed_once(kind):
    found = _described(zam("ZamComp", kind))
    assert [one["key"] for one in found["parameters"] if one["is_switch"]] == ["sidechain"]
    assert "current_program" not in [one["key"] for one in found["parameters"]]
    assert ("PoppySnare" in found["programs"]) == (kind == "vst3")


def test_a_description_that_was_too_slow_is_asked_for_again_with_more_time(monkeypatch):
    monkeypatch.setattr("plugin_bridge.panel.lookups.SECOND_TRY_PATIENCE", 1e6)
    assert _described(built("JuceProbe", "vst3"), limit_s=0.001)["parameters"]
