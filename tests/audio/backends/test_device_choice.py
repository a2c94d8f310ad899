import sys
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

from plugin_bridge import BridgeError
from plugin_bridge.audio.backends.base import Device
from plugin_bridge.audio.backends.device_choice import choose_device
from plugin_bridge.audio.backends.portaudio_backend import PortAudio
from plugin_bridge.preset.choices import DeviceChoices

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


ASIO = [
    Device("portaudio", "ASIO", name, 2, 2, 48_000, 3)
    for name in ("ASIO4ALL v2", "Focusrite USB ASIO")
]


@pytest.fixture
def windows(monkeypatch):
    """Windows's drivers cannot run here. This lists what is `plugged` when it is initialised."""
    sd = mock.Mock(plugged=[*WINDOWS, *ASIO], busy=[], PortAudioError=OSError, WasapiSettings=dict)
    drivers = list(dict.fromkeys(device.driver for device in sd.plugged))

    def initialise():
        sd.listed = [
            {
                "name": d.name,
                "hostapi": drivers.index(d.driver),
                "max_input_channels": d.inputs,
                "max_output_channels": d.outputs,
                "default_samplerate": d.sample_rate,
                "default_low_input_latency": 0.003,
                "default_low_output_latency": 0.003,
            }
            for d in sd.plugged
        ]

    def stream(_kind, device, **options):
        if sd.plugged[np.ravel(device)[0]] in sd.busy:
            raise OSError("Device unavailable")
        sd.options = options
        return SimpleNamespace(samplerate=48_000, blocksize=128, latency=(0.004, 0.006))

    apis = [
        {"name": name, "default_input_device": n}
        for name, n in zip(drivers, (1, 2, 4, 6), strict=True)
    ]
    sd.query_devices = lambda n=None: sd.listed if n is None else sd.listed[n]
    sd.query_hostapis = lambda n=None: apis if n is None else apis[n]
    sd._initialize, sd._StreamBase, sd.default.device = initialise, stream, {"input": 1}
    initialise()
    monkeypatch.setitem(sys.modules, "sounddevice", sd)
    return sd


def _opened(**choices):
    backend = PortAudio(DeviceChoices(**choices), listens=True)
    backend.open()
    return backend.device


@pytest.mark.parametrize("choices", [{}, {"monitor": True}, {"input": "Analogue 1"}])
def test_an_interfaces_own_asio_driver_is_the_default(windows, choices):
    assert _opened(**choices) == "Focusrite USB ASIO (ASIO)"


def test_wasapi_serves_another_card_or_one_whose_asio_is_held(windows):
    assert _opened(input="realtek") == "Microphone (Realtek Audio) (Windows WASAPI)"
    windows.busy = ASIO
    assert _opened(input="Analogue 1") == f"{FULL} (Windows WASAPI)"
    assert windows.options["extra_settings"] == {"exclusive": False, "auto_convert": True}


def test_wasapi_is_exclusive_only_when_asked(windows):
    assert _opened(driver="wasapi").endswith("(Windows WASAPI)")
    assert _opened(driver="WASAPI exclusive").endswith("(Windows WASAPI exclusive)")
    assert windows.options["extra_settings"] == {"exclusive": True, "auto_convert": False}


def test_an_interface_that_is_plugged_in_later_can_be_opened(windows):
    _opened()
    windows.plugged.append(
        Device("portaudio", "Windows WASAPI", "Line (Zoom U-22)", 2, 0, 48_000, 3)
    )
    assert _opened(input="zoom").startswith("Line (Zoom U-22)")
