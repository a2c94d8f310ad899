"""Weights are read once, and again when their file changes."""

import numpy as np
import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.dsp.records import by_name
from plugin_bridge.engine.pipeline import mono_settings
from plugin_bridge.tracking.judge.network import SHIPPED_WEIGHTS
from tests.support.sounds import RATE


def test_moving_a_slider_reads_no_weights(monkeypatch):
    first = mono_settings(load_preset("bass"), RATE)
    monkeypatch.setattr(np, "load", lambda path: pytest.fail(f"{path} was read again"))
    moved = mono_settings(load_preset("bass", {"tracking.sureness": 0.9}), RATE)
    assert by_name(moved.tracker.judge).tobytes() == by_name(first.tracker.judge).tobytes()


def test_a_file_that_changes_or_goes_is_noticed(tmp_path):
    path, draft = tmp_path / "mine.npz", tmp_path / "draft.npz"
    preset, arrays = (
        load_preset("bass", {"tracking.weights": str(path)}),
        dict(np.load(SHIPPED_WEIGHTS)),
    )
    name = next(name for name in arrays if name != "format")
    for value in (1, 2):
        np.savez(draft, **arrays | {name: np.full_like(arrays[name], value)})
        draft.replace(path)
        assert (by_name(mono_settings(preset, RATE).tracker.judge)[name] == value).all()
    path.write_bytes(path.read_bytes()[:100])
    for _ in range(2):
        with pytest.raises(BridgeError, match="cannot be read as the judge's weights"):
            mono_settings(preset, RATE)
        path.unlink(missing_ok=True)
