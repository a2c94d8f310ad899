"""Looks over the computer and the instrument, and says what to change."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal

import numpy as np

from plugin_bridge import device_names, jack_library
from plugin_bridge.audio.backends.base import Backend
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.live.inventory import take_inventory
from plugin_bridge.engine.live.meter import dead_input_advice
from plugin_bridge.engine.live.performance import listening
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats import bundles
from plugin_bridge.hosting.process.priority import raise_priority
from plugin_bridge.limits import CLIPPING
from plugin_bridge.midi import systems
from plugin_bridge.preset.choices import DeviceChoices
from plugin_bridge.preset.draft import CommandLine

FAINT_DB = -40.0
LONGEST_BUFFER_S, SLOWEST_INPUT_S = 0.006, 0.015
PRIORITY_ADVICE = {
    "linux": 'Add the line "@audio - rtprio 95" to /etc/security/limits.d/audio.conf, '
    "run `sudo usermod -aG audio $USER`, and log in again.",
    "win32": "Start the service Multimedia Class Scheduler.",
}


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Literal["ok", "warning", "problem"]
    found: str
    advice: str = ""


def _sound_system(backend: Backend) -> Finding:
    found = f"{backend.device} through {backend.server or backend.name}"
    found = f"{found}, at {backend.sample_rate:g} Hz."
    if backend.name != "jack" and jack_library.pipewire_is_running():
        advice = "PipeWire runs, and is quicker through its JACK library. Install pipewire-jack."
    elif sys.platform == "win32" and not any(w in backend.device for w in ("ASIO", "exclusive")):
        advice = 'Install the interface\'s ASIO driver, or give --driver "WASAPI exclusive".'
    elif backend.name == "pedalboard":
        advice = "This one can make no sound. Install libportaudio2."
    else:
        advice = ""
    return Finding("sound system", "warning" if advice else "ok", found, advice)


def _level(heard: Samples, gain_db: float) -> Finding:
    peak = float(np.abs(heard).max(initial=0))
    if not peak:
        found, advice = dead_input_advice().split(". ", 1)
        return Finding("input level", "problem", f"{found}.", advice)
    peak_db = 20 * np.log10(peak)
    found = f"It peaked at {peak_db:.0f} dB."
    if peak >= CLIPPING:
        return Finding("input level", "problem", "It clips.", "Turn the interface's gain down.")
    if peak_db + gain_db < FAINT_DB:
        advice = (
            "If you were playing, turn up the instrument and the interface's gain, "
            "set its switch to Inst or Hi-Z, and check --channel."
        )
        return Finding("input level", "warning", found, advice)
    return Finding("input level", "ok", found)


def _buffer(backend: Backend, dropped: int) -> Finding:
    length_s = backend.buffer / backend.sample_rate
    found = f"{backend.buffer} frames; the input takes {1000 * backend.input_s:.1f} ms."
    how = {
        "PipeWire": "Give --buffer {}, and close any program that holds PipeWire to another.",
        "a JACK server": "Start JACK with a period of {} frames.",
    }.get(backend.server, "Give --buffer {}, and set the same in the driver's own panel.")
    if dropped:
        found = f"{found} {dropped} blocks were dropped."
        return Finding("buffer", "warning", found, how.format(2 * backend.buffer))
    if length_s > LONGEST_BUFFER_S or backend.input_s > SLOWEST_INPUT_S:
        return Finding("buffer", "warning", found, how.format(min(128, backend.buffer)))
    return Finding("buffer", "ok", found)


def _audio(
    choices: DeviceChoices, given: CommandLine, seconds: float, say: Callable[[str], None]
) -> Iterator[Finding]:
    try:
        with listening(choices, given, lambda _: None, waits=False) as performance:
            connection = performance.session.connection
            blocks, dropped = [np.zeros(0, np.float32)], 0
            assert connection
            say(f"Play a few notes, as hard as you ever do ({seconds:g} s).")
            for status in performance.play():
                blocks.append(connection.audio.read()[:, 0])
                dropped = status.dropped_blocks
                if connection.audio.position >= seconds * connection.engine.sample_rate:
                    break
            yield _sound_system(connection.backend)
            yield _level(np.concatenate(blocks), performance.owner.preset.input.gain_db)
            yield _buffer(connection.backend, dropped)
    except BridgeError as error:
        found, _, advice = str(error).partition(". ")
        yield Finding("sound system", "problem", f"{found}.", advice)


def _midi(choices: DeviceChoices) -> Finding:
    inventory = take_inventory()
    for wanted, is_output in ((choices.midi_out, True), (choices.midi_in, False)):
        present = [port.name for port in inventory.midi if port.is_output == is_output]
        for name in wanted:
            if name.lower() != systems.VIRTUAL and not device_names.matches(name, present):
                advice = "Plug it in, or run `plugin-bridge devices --forget`."
                return Finding("MIDI", "problem", f'The saved port "{name}" is missing.', advice)
    outputs = [port.name for port in inventory.midi if port.is_output]
    found = f"Ports to send to: {device_names.listed(outputs)}."
    if inventory.has_virtual_ports:
        return Finding("MIDI", "ok", f"A DAW will find the port {systems.OWN_NAME}. {found}")
    if sys.platform != "win32":
        return Finding("MIDI", "problem", found, systems.no_system_advice())
    if any("loop" in name.lower() for name in outputs):
        return Finding("MIDI", "ok", found)
    return Finding("MIDI", "warning", found, systems.NO_VIRTUAL_PORTS)


def _priority() -> Finding:
    with ThreadPoolExecutor(1) as thread:
        if thread.submit(raise_priority, LONGEST_BUFFER_S).result():
            return Finding("real-time priority", "ok", "It is granted.")
    found = "It is refused, so other programs can make the sound click."
    advice = PRIORITY_ADVICE.get(sys.platform, "Close other programs while you play.")
    return Finding("real-time priority", "warning", found, advice)


def _plugins() -> Iterator[Finding]:
    installed, check = bundles.installed(), "plugin folders"
    folders = [folder for folder in bundles.folders() if os.path.isdir(folder)]
    found = f"{len(installed)} plugins, in {device_names.listed(map(str, folders))}."
    usual = " or ".join(str(bundles.user_folder(kind)) for kind in bundles.FORMATS)
    yield Finding(check, "ok", found if installed else f"None has a plugin. Put yours in {usual}.")
    for folder in bundles.named_folders():
        if folder not in folders:
            yield Finding(
                check, "warning", f"{folder} is no folder.", "Mend CLAP_PATH or VST3_PATH."
            )
    for folder in folders:
        if not os.access(folder, os.R_OK):
            yield Finding(check, "warning", f"{folder} cannot be read.", "Check its permissions.")
    for bundle in installed:
        try:
            bundles.check(bundle)
        except BridgeError as error:
            cause, _, advice = str(error).partition(". ")
            yield Finding(check, "warning", f"{bundle}: {cause}.", advice)


def check_up(
    choices: DeviceChoices, given: CommandLine, seconds: float, say: Callable[[str], None]
) -> list[Finding]:
    return [*_audio(choices, given, seconds, say), _midi(choices), _priority(), *_plugins()]
