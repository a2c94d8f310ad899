"""Every audio device and MIDI port, and what to do about the kinds that are missing."""

from contextlib import closing, suppress
from dataclasses import dataclass

from plugin_bridge.audio.backends import selection
from plugin_bridge.audio.backends.base import Device
from plugin_bridge.audio.backends.jack_backend import Jack
from plugin_bridge.errors import BridgeError
from plugin_bridge.midi import systems
from plugin_bridge.preset.choices import DeviceChoices


@dataclass(frozen=True)
class MidiPort:
    driver: str
    name: str
    is_output: bool  # we can send to it


@dataclass(frozen=True)
class Inventory:
    audio: list[Device]
    midi: list[MidiPort]
    advice: list[str]
    has_virtual_ports: bool


def take_inventory() -> Inventory:
    audio, advice = selection.all_devices()
    midi, sides = list[MidiPort](), (True, False)
    with suppress(BridgeError), closing(Jack(DeviceChoices(), listens=False)) as jack:
        jack.open()
        midi += [
            MidiPort("JACK", n, side) for side in sides for n in jack.midi_ports(is_output=side)
        ]
    system = systems.find_system()
    if system is None:
        advice.append(systems.no_system_advice())
    elif system.api != systems.JACK:
        midi += [
            MidiPort(system.api, n, side) for side in sides for n in system.ports(is_output=side)
        ]
        advice += [systems.NO_VIRTUAL_PORTS] * (system.api == systems.WINDOWS)
    if system:
        system.driver.close()
    return Inventory(audio, midi, advice, system is not None and system.api != systems.WINDOWS)
