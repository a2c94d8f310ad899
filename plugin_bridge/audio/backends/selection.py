"""Opens the back end that was asked for, or the best one that works, and says why."""

import re

from plugin_bridge.audio.backends.base import Backend, Device, UnavailableError
from plugin_bridge.audio.backends.clock_backend import Clock
from plugin_bridge.audio.backends.jack_backend import Jack
from plugin_bridge.audio.backends.pedalboard_backend import Pedalboard
from plugin_bridge.audio.backends.portaudio_backend import PortAudio
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset.choices import DeviceChoices

BACKENDS: dict[str, type[Backend]] = {
    kind.name: kind for kind in (Jack, PortAudio, Pedalboard, Clock)
}
# ALSA lists its converters as devices: by name to PortAudio, and by description to JUCE.
CONVERTERS = re.compile(
    r"lavrate|samplerate|speexrate|speex|upmix|vdownmix|a52"
    r"|(Rate Converter Plugin|Plugin for channel (up|down)mix|Plugin using Speex).*"
)


def _candidates(choices: DeviceChoices, listens: bool) -> list[str]:
    if choices.audio != "auto":
        return [choices.audio]
    if not listens:
        return ["jack", "portaudio", "file"] if choices.wants_output else ["jack", "file"]
    return ["portaudio"] if choices.driver else ["jack", "portaudio", "pedalboard"]


def open_backend(choices: DeviceChoices, *, listens: bool) -> tuple[Backend, str]:
    refusals: list[BridgeError] = []
    for name in _candidates(choices, listens):
        backend = BACKENDS[name](choices, listens=listens)
        try:
            backend.open()
        except BridgeError as error:
            backend.close()
            refusals.append(error)
            continue
        causes = [str(refusal).split(". ")[0] for refusal in refusals]
        is_asked = choices.audio != "auto" or choices.driver
        return backend, "; ".join(causes) or (
            "as asked" if is_asked else f"{backend.server} is running"
        )
    mistakes = [error for error in refusals if not isinstance(error, UnavailableError)]
    if mistakes or len(refusals) == 1:
        raise (mistakes or refusals)[0]
    raise BridgeError("No sound system can be used. " + " ".join(map(str, refusals)))


def all_devices() -> tuple[list[Device], list[str]]:
    """The devices, and advice for each back end that has none."""
    devices, advice = [], []
    for kind in (Jack, PortAudio, Pedalboard):
        try:
            found = [one for one in kind.devices() if not CONVERTERS.fullmatch(one.name)]
        except UnavailableError as error:
            advice.append(str(error))
            continue
        devices += found
        if not found:
            advice.append(f"{kind.__name__} finds no audio device. Plug in an interface.")
    return devices, advice
