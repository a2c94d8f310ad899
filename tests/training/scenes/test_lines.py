import numpy as np
import pytest

from training.scenes import lines
from training.scenes.library import read_library


@pytest.mark.parametrize("kind", lines.RANGES)
def test_a_seed_gives_one_scene_of_sound_audio_and_ordered_notes(recordings, kind):
    library = read_library(recordings, ["unlabelled"])
    for seed in range(12):
        one, other = (lines.compose(np.random.default_rng(seed), library, kind, 2.0) for _ in "ab")
        assert one.notes == other.notes == sorted(one.notes, key=lambda played: played.at_s)
        assert np.array_equal(one.audio, other.audio)
        assert np.abs(one.audio).max() < 1.1
