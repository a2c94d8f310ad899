import re

import pytest

from plugin_bridge import BridgeError, load_preset
from plugin_bridge.preset import choices, folders
from plugin_bridge.preset.loading import parse_override

TEXT = """format = 1
extends = "bass"  # für Drop D
[instrument]
tuning = ["D1", "A1", "D2", "G2"]
[midi]
channel = 3
mpe = true
slurs = "legato"
"""
STORED = folders.shipped_folder().parent / "tests" / "package" / "format-1"


def _load(folder, text, **overrides):
    (folder / "mine.toml").write_bytes(text.encode() if isinstance(text, str) else text)
    return load_preset(folder / "mine.toml", overrides)


@pytest.mark.parametrize(
    ("name", "span"), [("bass", (28, 67)), ("BASS-5", (23, 67)), ("guitar", (40, 88))]
)
def test_the_shipped_ranges(name, span):
    instrument = load_preset(name).instrument
    assert (instrument.lowest, instrument.highest) == span


def test_a_preset_inherits_what_it_does_not_set(tmp_path):
    preset = _load(tmp_path, TEXT, **{"midi.transpose": -12})
    assert (preset.instrument.lowest, preset.instrument.scale_mm) == (26, 864)
    assert (preset.midi.channel, preset.midi.transpose, preset.midi.bend_range) == (3, -12, 2)


@pytest.mark.parametrize(
    "saved",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.upper(),
        TEXT.lower(),
        TEXT.title(),
    ],
)
def test_encodings_line_ends_and_letter_case_change_nothing(tmp_path, saved):
    assert _load(tmp_path, saved) == _load(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[midi]\nchanel = 2", "unknown key midi.chanel. Did you mean channel?"),
        ("[mdi]\nchannel = 2", "Did you mean midi?"),
        ("sensitivity = 1", "Did you mean tracking.sensitivity?"),
        ("midi.channel = 17", "midi.channel = 17: it must be a whole number from 1 to 16."),
        ("midi.channel = true", "must be a number"),
        ("tracking.sureness = nan", "a number from 0 to 1"),
        ('tracking.pitch = "yin"', 'one of "judge", "adf", "autocorrelation"'),
        ('instrument.tuning = ["H1"]', 'a note such as "E1"'),
        ('instrument.tuning = ["C0"]', "from F#0 to G#6"),
        ("instrument.tuning = []", "a list of 1 to 12"),
        ("velocity.range = [5]", "a list of 2, each a whole number from 1 to 127"),
        ("velocity.soft_db = -3", "must be under hard_db"),
        ("pickup.distance_mm = 0", "a number from 5 to 400"),
        ("[[splits]]\nchannel = 0", "splits[1].channel = 0"),
        ("midi = 3", "a [table]"),
        ("\n", "is empty"),
        ("format = 2", "Upgrade"),
        ('extends = "bas"', "Did you mean bass?"),
        ('extends = "mine.toml"', "circle"),
        ("[midi]\nchannel = 1\nChannel = 2", "set twice"),
        ("midi.channel = ", "not valid TOML"),
        pytest.param("a = " + "[" * 5000, "not valid TOML", id="nested"),
        pytest.param("#" * 1_000_001, "1,000,000 bytes", id="huge"),
        (b"# f\xfcr\n", "line 1 is not UTF-8"),
    ],
)
def test_a_mistake_names_the_file_and_the_fix(tmp_path, text, words):
    with pytest.raises(BridgeError, match=re.escape(words)) as caught:
        _load(tmp_path, text)
    assert "mine.toml" in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_mistake_in_a_base_names_the_base(tmp_path):
    (tmp_path / "base.toml").write_text("midi.channel = 0")
    with pytest.raises(BridgeError, match=r"base\.toml: midi\.channel"):
        _load(tmp_path, 'extends = "base"\nmidi.transpose = 1')


def test_a_users_preset_can_extend_the_shipped_one_that_it_hides():
    folders.user_folder().mkdir()
    (folders.user_folder() / "Bass.TOML").write_text('extends = "bass"\nmidi.channel = 9')
    assert (load_preset("bass").midi.channel, load_preset("bass").instrument.lowest) == (9, 28)
    assert load_preset("bass-5").midi.channel == 1


@pytest.mark.parametrize(
    ("assignment", "value"),
    [
        ("a=2", 2),
        ("a = true", True),
        ("a=adf", "adf"),
        ("a=[1, 2]", [1, 2]),
        ("a=D1,A1", ["D1", "A1"]),
    ],
)
def test_overrides_from_the_command_line(assignment, value):
    assert parse_override(assignment) == ("a", value)


def test_files_of_format_1_open_whole(monkeypatch):
    preset = load_preset(STORED / "everything.toml")
    assert preset.model_dump(exclude_defaults=True, mode="json") == {
        "description": "Every key",
        "instrument": {"tuning": [26, 33], "frets": 20, "a4_hz": 442, "scale_mm": 762},
        "pickup": {"kind": "saddle", "distance_mm": 65},
        "pluck": {"cc": 20, "range_mm": [30, 150]},
        "input": {"gain_db": 3, "gate_db": -50},
        "tracking": {"sensitivity": 0.7, "sureness": 0.2, "onset": "flux", "pitch": "adf"},
        "velocity": {"soft_db": -30, "hard_db": -3, "curve": 2, "range": [1, 100]},
        "midi": {
            "channel": 2, "transpose": 12, "bend_range": 48, "bend_interval_ms": 10,
            "slurs": "bend", "aftertouch": True, "mpe": True, "mpe_channels": 6,
        },
        "splits": [{"lowest": 28, "highest": 40, "channel": 3, "transpose": -12}],
        "control": {"bypass_cc": 81, "sustain_cc": 66, "programs": ["bass"]},
    }  # fmt: skip
    monkeypatch.setenv("PLUGIN_BRIDGE_HOME", str(STORED))
    assert choices.saved() == choices.DeviceChoices(
        preset="bass", audio="portaudio", input="In", output="Out", driver="ASIO", channel=2,
        rate=44_100, buffer=64, monitor=True, midi_out=("A", "B"), midi_in=("C",),
    )  # fmt: skip
