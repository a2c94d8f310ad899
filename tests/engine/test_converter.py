import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugin_bridge import BridgeError, Converter, load_preset
from plugin_bridge.strings.performance import perform
from plugin_bridge.strings.phrases import chord_sequence, guitar_phrase, strum
from tests.support.sounds import BASS_NOTES, RATE, hiss, keys_in, left_on, line, stamped, started

seeded = settings(max_examples=20, deadline=None, derandomize=True, database=None)
EXPRESSIVE = {"midi.aftertouch": True, "midi.slurs": "legato"}
PRESETS = st.sampled_from(["guitar", "guitar-poly"])
CHANGES = st.fixed_dictionaries(
    {
        "midi.transpose": st.integers(-48, 48),
        "midi.channel": st.integers(1, 16),
        "midi.mpe": st.booleans(),
        "midi.bend_range": st.sampled_from([0, 2, 48]),
        "midi.slurs": st.sampled_from(["notes", "legato", "bend"]),
        "tracking.pitch": st.sampled_from(["judge", "adf", "autocorrelation"]),
        "tracking.mode": st.sampled_from(["mono", "poly", "poly"]),
        "poly.detector": st.sampled_from(["network", "network", "paper"]),
        "poly.notes": st.integers(1, 6),
        "splits": st.sampled_from([[], [{"lowest": 63, "transpose": -2}]]),
    }
)


@pytest.fixture(scope="module")
def phrase():
    lead, chords = perform(guitar_phrase(), RATE), perform(chord_sequence(), RATE)
    return np.concatenate([lead[2 * RATE :], chords[: 2 * RATE]])


@seeded
@given(sizes=st.lists(st.integers(1, 4096), min_size=1, max_size=6), preset=PRESETS)
def test_the_block_size_changes_no_message_and_no_time(phrase, sizes, preset):
    converter, cuts = (
        Converter(load_preset(preset, EXPRESSIVE), RATE),
        np.cumsum(np.resize(sizes, len(phrase))),
    )
    blocks = np.split(phrase, cuts[cuts < len(phrase)])
    rows = [row for block in blocks for row in converter.process_stamped(block)]
    assert len(rows) > 100
    assert rows + converter.flush_stamped() == stamped(phrase, preset, EXPRESSIVE, signals=True)


@seeded
@given(
    changes=st.lists(
        st.tuples(st.sampled_from(["bass", "guitar"]), CHANGES), min_size=3, max_size=12
    )
)
def test_every_note_gets_its_note_off_whatever_changes_under_it(phrase, changes):
    converter, messages = Converter(load_preset("guitar"), RATE), []
    for block, change in zip(np.array_split(phrase, len(changes)), changes, strict=True):
        messages += converter.process(block)
        converter.set_preset(load_preset(*change))
    messages += converter.flush()
    assert started(messages)
    assert not left_on(messages)
    assert all(mido.Message.from_bytes(m.bytes()) == m for m in messages)


@settings(seeded, max_examples=50)
@given(seed=st.integers(0, 1000), changes=CHANGES)
def test_no_sound_leaves_a_note_on_after_a_second_of_silence(seed, changes):
    rng, t = np.random.default_rng(seed), np.arange(RATE // 4) / RATE
    sweeps = [
        rng.uniform(0, 2) ** 4
        * np.sin(2 * np.pi * np.cumsum(np.geomspace(*rng.uniform(15, 3000, 2), len(t))) / RATE)
        + hiss(len(t), rng.uniform(-90, 0), seed)
        for _ in range(6)
    ]
    converter = Converter(load_preset("bass-5", changes), RATE)
    assert not left_on(converter.process(np.concatenate([*sweeps, np.zeros(RATE)])))


@pytest.mark.parametrize("rate", [8000, 11_025, 22_050, 44_100, 48_000, 96_000, 192_000])
def test_every_sample_rate_gives_the_notes(rate):
    assert keys_in(line(BASS_NOTES, rate=rate), rate=rate) == BASS_NOTES
    chord = perform(strum(0.2, (45, 52, 60), 0.01, 0.5), rate)
    assert sorted(keys_in(chord, "guitar-poly", rate=rate)) == [45, 52, 60]


def test_flush_releases_once_and_playing_can_go_on():
    converter, audio = Converter(load_preset("bass"), RATE), line([33, 40])
    messages = converter.process(audio[: RATE // 3])
    assert [m.type for m in converter.flush()] == ["note_off"]
    assert converter.flush() == []
    assert started(messages + converter.process(audio[RATE // 3 :])) == [33, 40]


def test_silence_and_empty_blocks_send_nothing():
    converter = Converter(load_preset("bass"), RATE)
    assert converter.process(np.zeros(RATE, np.float32)) == converter.process([]) == []


@pytest.mark.parametrize(
    "disguise",
    [
        np.float64,
        list,
        lambda a: np.repeat(a, 2)[::2],
        lambda a: np.frombuffer(a.tobytes(), "f4"),
        lambda a: a.astype(">f4"),
    ],
)
def test_any_run_of_floats_is_a_block(disguise):
    assert started(Converter(load_preset("bass"), RATE).process(disguise(line([33])))) == [33]


@pytest.mark.parametrize(
    ("block", "words"),
    [
        (np.zeros((2, 64), "f4"), "one channel"),
        (np.zeros(64, "i2"), "floats"),
        (None, "one channel"),
    ],
)
def test_a_wrong_block_is_refused(block, words):
    with pytest.raises(BridgeError, match=words):
        Converter(load_preset("bass"), RATE).process(block)


@pytest.mark.parametrize("rate", [0, 7999, 384_000, float("nan"), "fast"])
def test_a_wrong_rate_is_refused(rate):
    with pytest.raises(BridgeError, match="8000 to 192000"):
        Converter(load_preset("bass"), rate)


def test_a_file_that_is_not_weights_is_refused(tmp_path):
    (tmp_path / "w.npz").write_text("no")
    with pytest.raises(BridgeError, match="judge's weights"):
        Converter(load_preset("bass", {"tracking.weights": str(tmp_path / "w.npz")}), RATE)
