"""The presets that program changes, pedals and actions lead to."""

from contextlib import suppress
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, set_lists
from plugin_bridge.preset.instruments import kind_of
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.set_lists import Gig
from plugin_bridge.preset.watching import Stamps, stamps_of

RESCUED = "unsaved-"  # the first releases kept unsaved edits as presets of such names


class SetList:
    """A set list's songs, or else `control.programs` of the last preset that had any."""

    def __init__(self) -> None:
        self.names: tuple[str, ...] = ()
        self.place = 0  # of the last one played, since a preset may be listed twice
        self.path: Path | None = None
        self.gig = Gig()
        self.stamps: Stamps = {}

    def follow(self, preset: Preset) -> None:
        if self.path is None:
            self.names = preset.control.programs or self.names

    def use(self, path: Path | None) -> None:
        """Reads it again if it is in use. The place follows its song to wherever that has moved."""
        self.stamps = stamps_of([path] if path else [])  # first, so that a mistake is said once
        gig, old = (
            set_lists.read(path) if path else Gig(),
            self.gig.songs[self.place : self.place + 1],
        )
        if old and gig.songs[self.place : self.place + 1] != old and old[0] in gig.songs:
            self.place = gig.songs.index(old[0])
        self.path, self.gig, self.names = path, gig, tuple(song.preset for song in gig.songs)

    def place_of(self, path: Path) -> int | None:
        """The last one played, if that is this preset, or else its first."""
        own = path.resolve()
        with suppress(BridgeError, IndexError):
            if folders.find(self.names[self.place]).resolve() == own:
                return self.place
        return next((place for place, listed in enumerate(self.paths()) if listed == own), None)

    def tempo_at(self, place: int | None) -> float | None:
        songs = self.gig.songs
        return songs[place].tempo_bpm if place is not None and place < len(songs) else None

    def paths(self) -> list[Path | None]:
        def found(name: str) -> Path | None:
            with suppress(BridgeError):
                return folders.find(name).resolve()
            return None

        return [found(name) for name in self.names]

    def reachable(self, layers: Layers) -> list[Preset]:
        """Each is loaded, so that a mistake shows now and not on stage."""
        presets, seen = [layers.preset], set[str]()
        for preset in presets:
            switches = [str(a.value) for a in preset.all_actions if a.aim[0] == "preset"]
            names = [name for name in dict.fromkeys((*self.names, *switches)) if name not in seen]
            seen.update(names)
            presets += [layers.draft_at(folders.find(name)).edited for name in names]
        return presets

    def beside(self, layers: Layers, steps: int) -> tuple[str, int | None]:
        """The preset so many on, and its place. With no list, of all for this instrument."""
        if not self.names:
            return _neighbour(layers, steps), None
        place = self.place_of(layers.draft.path)
        place = ((-(steps > 0) if place is None else place) + steps) % len(self.names)
        return self.names[place], place


def _neighbour(layers: Layers, steps: int) -> str:
    present, paths = layers.draft, list(layers.labels().values())
    at = [path.resolve() for path in paths].index(present.path.resolve())
    others = paths[at + 1 :] + paths[:at]
    found = []
    for path in others if steps > 0 else reversed(others):
        with suppress(BridgeError):
            is_alike = kind_of(layers.draft_at(path).saved) == kind_of(present.saved)
            found += [path] * (is_alike and not path.stem.startswith(RESCUED))
        if len(found) == abs(steps):
            break
    return str([present.path, *found][abs(steps) % (len(found) + 1)])
