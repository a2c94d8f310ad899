"""How long a block takes, and how fast a file goes, beside aubio when that is installed."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.dsp.records import Samples
from plugin_bridge.engine.channel_choice import find_channel
from plugin_bridge.engine.converter import Converter
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.looper import Looper
from plugin_bridge.hosting.process.one_job import run_job
from plugin_bridge.hosting.scanning.catalogue import resolve_rack
from plugin_bridge.preset.schema import Preset
from plugin_bridge.strings.performance import Stroke, perform
from plugin_bridge.strings.phrases import chord_sequence

NOTE_S = 0.25
HISS = 1e-4
RACK_BLOCK = 128
AUBIO_HOP, AUBIO_WINDOW = 256, 512  # its own defaults for notes
ROUNDS = 3
Process = Callable[[Samples], object]


@dataclass(frozen=True)
class Timing:
    tool: str
    material: str
    block: int
    median_us: float
    p999_us: float
    worst_us: float
    p999_share: float  # of the time that the block lasts, in %
    speed: float  # times real time


def material(lowest: int, highest: int, seconds: float, sample_rate: int) -> Samples:
    """Four notes a second, each ringing into the next."""
    rng = np.random.default_rng(0)
    notes = rng.integers(lowest, highest + 1, 16)
    strokes = [Stroke(n * NOTE_S, NOTE_S, int(note)) for n, note in enumerate(notes)]
    audio = np.resize(perform(strokes, sample_rate, rest_s=0), int(seconds * sample_rate))
    return (audio + rng.normal(0, HISS, len(audio))).astype(np.float32)


def _time(process: Process, audio: Samples, block: int, rate: int) -> Timing:
    blocks = list(audio[: len(audio) // block * block].reshape(-1, block))
    spans = np.empty(len(blocks))
    gc.collect()
    for n, samples in enumerate(blocks):
        began = time.perf_counter()
        process(samples)
        spans[n] = time.perf_counter() - began
    median, p999, worst = (1e6 * float(span) for span in np.percentile(spans, (50, 99.9, 100)))
    speed = len(blocks) * block / rate / float(spans.sum())
    return Timing("", "", block, median, p999, worst, p999 * rate / block / 1e4, speed)


def _aubio(rate: int) -> Process | None:
    try:
        import aubio
    except ImportError:
        return None
    notes: Process = aubio.notes("default", AUBIO_WINDOW, AUBIO_HOP, rate)
    return notes


def _beside_aubio(preset: Preset, name: str, audio: Samples, rate: int) -> list[Timing]:
    """The quickest of a few rounds in turn, so that a busy moment counts against neither tool."""
    rounds: dict[str, list[Timing]] = {}
    for _ in range(ROUNDS):
        tools = {"plugin-bridge": Converter(preset, rate).process, "aubio": _aubio(rate)}
        for tool, process in tools.items():
            if process:
                timing = replace(_time(process, audio, AUBIO_HOP, rate), tool=tool, material=name)
                rounds.setdefault(tool, []).append(timing)
    return [max(timings, key=lambda t: t.speed) for timings in rounds.values()]


def time_take(preset: Preset, path: Path, *, block: int, seconds: float) -> list[Timing]:
    """At the recording's own rate, looped or cut to `seconds`."""
    recording = open_recording(path, lambda warning: None)
    rate, blocks = round(recording.sample_rate), []
    for samples in recording.channel(find_channel(recording, preset, None)):
        blocks.append(samples)
        if sum(map(len, blocks)) >= seconds * rate:
            break
    audio = np.resize(np.concatenate(blocks), int(seconds * rate))
    timing = _time(Converter(preset, rate).process, audio, block, rate)
    own = replace(timing, tool="plugin-bridge", material=path.name)
    return [own, *_beside_aubio(preset, path.name, audio, rate)]


def benchmark(preset: Preset, *, block: int, rate: int, seconds: float) -> list[Timing]:
    low, high = preset.instrument.lowest, preset.instrument.highest
    ranges = {
        "lowest notes": (low, min(low + 4, high)),
        "highest notes": (max(low, high - 4), high),
    }
    timings = []
    for name, notes in ranges.items():
        timing = _time(
            Converter(preset, rate).process, material(*notes, seconds, rate), block, rate
        )
        timings.append(replace(timing, tool="plugin-bridge", material=name))
    if preset.is_poly:
        strums = np.resize(perform(chord_sequence(), rate), int(seconds * rate))
        timing = _time(Converter(preset, rate).process, strums, block, rate)
        timings.append(replace(timing, tool="plugin-bridge", material="chords"))
    audio = material(low, high, seconds, rate)
    timing = _time(Converter(preset, rate).process, audio, min(rate // 2, len(audio)), rate)
    timings.append(replace(timing, tool="plugin-bridge", material="a file"))
    return timings + _beside_aubio(preset, "whole range", audio, rate)


def speed_over_aubio(timings: list[Timing]) -> float | None:
    """On the last material that both had."""
    *_, ours, theirs = timings
    return ours.speed / theirs.speed if theirs.tool == "aubio" else None


def _overdubbing(preset: Preset, rate: int) -> LiveEngine:
    """With the looper doing the most that it ever does."""
    engine, looper = LiveEngine(preset, rate), Looper(Path(), lambda _: None)
    looper.follow(engine)
    for at_s in range(3):
        looper.press(at_s, bar_s=0)
        engine.run(np.zeros(rate, np.float32))
    return engine


def time_rack(preset: Preset, rate: int) -> dict[str, Any]:
    """The preset's rack, or else the built-in synth and reverb, with the live engine.

    Percentiles are simply added.
    """
    if not preset.rack.slots:
        preset = preset.with_plugins(["Reverb"], ["Synth"])
    plan, span = resolve_rack(preset.wired_rack), preset.instrument
    rack = run_job(
        "time_rack", plan.load_limit_s, plan=plan.model_dump(), sample_rate=rate, block=RACK_BLOCK
    )
    audio, block_us = material(span.lowest, span.highest, 10, rate), 1e6 * RACK_BLOCK / rate
    tracker = _time(_overdubbing(preset, rate).run, audio, RACK_BLOCK, rate)
    return {
        **rack,
        "plugins": ", ".join(Path(slot.plugin).name for slot in plan.slots),
        "share": 100 * (rack["median_us"] / block_us + 1 / tracker.speed),
        "p999_share": 100 * (rack["p999_us"] + tracker.p999_us) / block_us,
    }
