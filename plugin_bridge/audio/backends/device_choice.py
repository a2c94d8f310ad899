"""Picks one device where a name may fit several, or one device shows under several drivers."""

import re

from plugin_bridge import device_names
from plugin_bridge.audio.backends.base import Device
from plugin_bridge.errors import BridgeError

# Drivers' own figures for latency are guesses, so the order is fixed.
# Exclusive WASAPI and WDM-KS lock other programs out.
BEST_DRIVERS_FIRST = (
    "ASIO",
    "Core Audio",
    "WASAPI$",
    "WASAPI exclusive",
    "ALSA",
    "JACK",
    "DirectSound",
    "MME",
    "WDM-KS",
)
# These are built on Windows's own drivers, and may take any card for their own.
_WRAPPERS = re.compile("ASIO4ALL|FlexASIO|FL Studio|Generic|Voicemeeter|Realtek|Magix", re.I)
_USUAL_WORDS = {"asio", "audio", "usb", "driver", "device", "line", "microphone", "input", "codec"}


def _rank(device: Device) -> int:
    places = (n for n, word in enumerate(BEST_DRIVERS_FIRST) if re.search(word, device.driver))
    return next(places, len(BEST_DRIVERS_FIRST))


def choose_device(wanted: str, driver: str | None, devices: list[Device], side: str) -> Device:
    """`side` is "input" or "output"."""
    usable = [d for d in devices if (d.inputs if side == "input" else d.outputs) != 0]
    if driver:
        drivers = device_names.matches(driver, (d.driver for d in usable))
        if not drivers:
            known = device_names.listed(d.driver for d in usable)
            raise BridgeError(f'No driver named "{driver}" has an {side}. Those that do: {known}.')
        usable = [d for d in usable if d.driver in drivers]
    found = device_names.matches(wanted, (d.name for d in usable))
    if not found:
        known = device_names.listed(d.name for d in usable)
        raise BridgeError(f'No audio {side} is named "{wanted}". Those present: {known}.')
    kin = [d for d in usable if any(device_names.is_same(d.name, name) for name in found)]
    best = [d for d in kin if _rank(d) == min(map(_rank, kin))]
    best = [d for d in best if d.name in found] or best
    if len({d.name for d in best}) > 1:
        raise BridgeError(
            f'"{wanted}" fits {device_names.listed(d.name for d in best)}. Give more of the name.'
        )
    return best[0]


def _words(name: str) -> set[str]:
    return set(re.findall(r"[a-z]{3,}", name.casefold())) - _USUAL_WORDS


def asio_for(endpoint: Device, devices: list[Device], *, any_maker: bool) -> list[Device]:
    """An ASIO device is named for its driver, so only the maker's name ties it to an endpoint."""
    own = [d for d in devices if d.driver == "ASIO" and d.inputs and not _WRAPPERS.search(d.name)]
    kin = [device for device in own if _words(device.name) & _words(endpoint.name)]
    return kin or own * any_maker
