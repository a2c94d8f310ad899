import pytest

from plugin_bridge import BridgeError
from plugin_bridge.audio.backends.base import Device
from plugin_bridge.audio.backends.device_choice import choose_device

FULL = "Analogue 1 + 2 (Focusrite USB Audio)"
WINDOWS = [
    Device("portaudio", "MME", FULL[:31], 2, 0, 44_100, 90),
    Device("portaudio", "MME", "Microphone (Realtek Audio)", 2, 0, 44_100, 90),
    Device("portaudio", "Windows DirectSound", FULL, 2, 0, 44_100, 120),
    Device("portaudio", "Windows WASAPI", FULL, 2, 0, 48_000, 3),
    Device("portaudio", "Windows WASAPI", "Microphone (Realtek Audio)", 2, 0, 48_000, 3),
    Device("portaudio", "Windows WASAPI", "Speakers (Focusrite USB Audio)", 0, 2, 48_000, 3),
]


@pytest.mark.parametrize("wanted", ["focusrite", FULL, FULL[:31], FULL.replace("(", "(2- ")])
def test_one_device_under_three_drivers_gets_the_quickest(wanted):
    assert choose_device(wanted, None, WINDOWS, "input") == WINDOWS[3]


def test_a_saved_name_matches_the_driver_that_cuts_it_short():
    assert choose_device(FULL, "mme", WINDOWS, "input") == WINDOWS[0]


def test_a_card_is_found_under_another_number():
    cards = [
        Device("portaudio", "ALSA", f"Scarlett: USB Audio (hw:2,{n})", 2, 2, 48_000, 9)
        for n in (0, 1)
    ]
    assert choose_device("Scarlett: USB Audio (hw:1,1)", None, cards, "input") == cards[1]


@pytest.mark.parametrize(
    ("wanted", "driver", "words"),
    [
        ("audio", None, "more of the name"),
        ("zoom", None, "Realtek"),
        ("focusrite", "asio", "WASAPI"),
    ],
)
def test_a_name_that_does_not_settle_it_is_refused(wanted, driver, words):
    with pytest.raises(BridgeError, match=words):
        choose_device(wanted, driver, WINDOWS, "input")
