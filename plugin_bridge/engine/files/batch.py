"""Plans where each file's outputs go, and converts several files at once."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from plugin_bridge.audio.files.folders import contents_of
from plugin_bridge.chart.formats import FORMATS, check_writable, is_chart
from plugin_bridge.engine.files.transcription import (
    Job,
    TranscribeOptions,
    Transcription,
    transcribe,
)
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import AUDIO_SUFFIXES, VIDEO_SUFFIXES, check_apart

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Destination:
    path: Path
    is_folder: bool

    @classmethod
    def of(cls, text: str | None) -> "Destination | None":
        """A slash at the end, which a Path would lose, makes it a folder."""
        if text is None:
            return None
        return cls(Path(text), text.endswith(("/", os.sep)) or os.path.isdir(text))


def _sources(inputs: list[Path], say: Callable[[str], None]) -> dict[Path, Path]:
    """Each recording, with its name under an output folder."""
    sources: dict[Path, Path] = {}
    for path in inputs:
        if os.path.isdir(path):
            contents = contents_of(path)
            for notice in contents.notices():
                say(notice)
            found = {file: file.relative_to(path) for file in contents.recordings}
            sources |= found or {path: Path(path.name)}  # an empty one fails in its turn
        else:
            sources[path] = Path(path.name)
    return sources


def check_not_audio(path: Path, suffix: str) -> None:
    if path.suffix.lower() in AUDIO_SUFFIXES + VIDEO_SUFFIXES:
        raise BridgeError(f"{path}: is the name of an audio file. End it in {suffix} instead.")


def _places(
    sources: dict[Path, Path], to: Destination | None, suffix: str, is_batch: bool
) -> list[Path]:
    chosen, may_be_file = to and to.path, to and not to.is_folder
    if chosen and may_be_file:
        check_not_audio(chosen, suffix)
    if chosen and not is_batch and may_be_file and chosen.suffix:
        return [chosen]
    endings = (suffix, ".mid", ".midi", *PICTURES)
    if chosen and may_be_file and (chosen.suffix.lower() in endings or is_chart(chosen)):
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


def plan(
    inputs: list[Path],
    midi: Destination | None,
    notes: Destination | None,
    plot: Destination | None,
    say: Callable[[str], None],
    ending: str = "mid",
) -> list[Job]:
    """`ending` is that of the outputs that are not named outright."""
    if ending not in FORMATS:
        raise BridgeError(f"--format {ending}: choose one of {', '.join(FORMATS)}.")
    if midi and not midi.is_folder:
        check_writable(midi.path)
    sources = _sources(inputs, say)
    is_batch = list(sources) != inputs or len(inputs) > 1
    nothing: list[Path | None] = [None] * len(sources)
    tables = _places(sources, notes, ".csv", is_batch) if notes else nothing
    pictures = _places(sources, plot, ".png", is_batch) if plot else nothing
    if plot and any(picture and picture.suffix.lower() not in PICTURES for picture in pictures):
        raise BridgeError(f"{plot.path}: a plot's name must end in one of {', '.join(PICTURES)}.")
    columns = zip(
        sources, _places(sources, midi, f".{ending}", is_batch), tables, pictures, strict=True
    )
    named = frozenset(to.path for to in (midi, notes, plot) if to)
    jobs = [Job(*paths, named=named) for paths in columns]
    check_apart(sources, (path for job in jobs for path in job.outputs))
    return jobs


def run(
    jobs: list[Job],
    candidates: PresetCandidates,
    options: TranscribeOptions,
    *,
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
                raise BridgeError(f"{job.source}: has no WAV or other recording in it.")
            return transcribe(job, candidates, options, lambda share: advance(job, share))
        except BridgeError as error:
            return error
        except OSError as error:
            return BridgeError(f"{job.source}: was not converted ({error}).")
        finally:
            advance(job, 1.0)

    with ThreadPoolExecutor(workers or os.cpu_count()) as pool:
        try:
            yield from zip(jobs, pool.map(work, jobs), strict=True)
        finally:
            stopped.set()
