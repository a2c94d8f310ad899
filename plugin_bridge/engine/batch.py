"""Plans where each file's outputs go, and converts several files at once."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

from plugin_bridge.audio.reading import recordings_in
from plugin_bridge.engine.offline import Job, Transcription, transcribe
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import AUDIO_SUFFIXES, check_apart
from plugin_bridge.preset.schema import Preset

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def _sources(inputs: list[Path]) -> dict[Path, Path]:
    """Each recording, with its name under an output folder."""
    sources: dict[Path, Path] = {}
    for path in inputs:
        if os.path.isdir(path):
            found = {file: file.relative_to(path) for file in recordings_in(path)}
            sources |= found or {path: Path(path.name)}  # an empty one fails in its turn
        else:
            sources[path] = Path(path.name)
    return sources


def _places(
    sources: dict[Path, Path], chosen: Path | None, suffix: str, is_batch: bool
) -> list[Path]:
    if chosen and chosen.suffix.lower() in AUDIO_SUFFIXES:
        raise BridgeError(f"{chosen}: is the name of an audio file. End it in {suffix} instead.")
    if chosen and not is_batch and not chosen.is_dir() and chosen.suffix:
        return [chosen]
    if chosen and not chosen.is_dir() and chosen.suffix.lower() in (suffix, ".midi", *PICTURES):
        if len(sources) == 1:
            return [chosen]
        raise BridgeError(f"{chosen}: one file cannot hold {len(sources)} results. Give a folder.")
    wholes = [chosen / name if chosen else source for source, name in sources.items()]
    stems = Counter(str(whole.parent / whole.stem).lower() for whole in wholes)
    places, used = [], Counter[str]()
    for whole in wholes:  # a.wav and a.flac give a.wav.mid and a.flac.mid
        name = whole.stem if stems[str(whole.parent / whole.stem).lower()] == 1 else whole.name
        used[str(whole).lower()] += 1
        number = used[str(whole).lower()]
        places.append(whole.parent / f"{name}{f'-{number}' if number > 1 else ''}{suffix}")
    return places


def plan(inputs: list[Path], midi: Path | None, notes: Path | None, plot: Path | None) -> list[Job]:
    sources = _sources(inputs)
    is_batch = list(sources) != inputs or len(inputs) > 1
    nothing: list[Path | None] = [None] * len(sources)
    tables = _places(sources, notes, ".csv", is_batch) if notes else nothing
    pictures = _places(sources, plot, ".png", is_batch) if plot else nothing
    if any(picture and picture.suffix.lower() not in PICTURES for picture in pictures):
        raise BridgeError(f"{plot}: a plot's name must end in one of {', '.join(PICTURES)}.")
    columns = zip(sources, _places(sources, midi, ".mid", is_batch), tables, pictures, strict=True)
    jobs = [Job(*paths) for paths in columns]
    check_apart(sources, (path for job in jobs for path in job.outputs))
    return jobs


def run(
    jobs: list[Job],
    preset: Preset,
    *,
    channel: int | None,
    bpm: float,
    workers: int | None,
    on_progress: Callable[[float], None],
) -> Iterator[tuple[Job, Transcription | BridgeError]]:
    """Threads are enough, because the tracker holds no GIL. One bad file stops no other."""
    shares, stopped = dict.fromkeys(jobs, 0.0), threading.Event()

    def advance(job: Job, share: float) -> None:
        if stopped.is_set():
            raise CancelledError
        shares[job] = share
        on_progress(sum(shares.values()) / len(jobs))

    def work(job: Job) -> Transcription | BridgeError:
        try:
            if os.path.isdir(job.source):
                raise BridgeError(f"{job.source}: has no WAV, FLAC, AIFF, MP3 or Ogg file in it.")
            return transcribe(
                job, preset, channel=channel, bpm=bpm, on_progress=lambda s: advance(job, s)
            )
        except BridgeError as error:
            return error
        finally:
            advance(job, 1.0)

    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        try:
            yield from zip(jobs, pool.map(work, jobs), strict=True)
        finally:
            stopped.set()
