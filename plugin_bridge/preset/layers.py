"""The settings in layers: a sound, the instrument, the command line, the edits and the playing."""

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, instruments, library, pedalling
from plugin_bridge.preset.draft import (
    CommandLine,
    Draft,
    InstrumentChange,
    Origins,
    Step,
    Version,
    changed,
)
from plugin_bridge.preset.instruments import LEARNED, TUNING, Kind, kind_of
from plugin_bridge.preset.loading import Changes
from plugin_bridge.preset.pedalling import Field, Playing
from plugin_bridge.preset.pedals import Pedal, setting_of
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.settings import INSTRUMENT_KEYS
from plugin_bridge.preset.unsaved import Unsaved
from plugin_bridge.preset.watching import Stamps, stamps_of

# Takes the settings as they are to sound, and whether they are another preset's. It may refuse.
Sounder = Callable[[Preset, bool], None]


def check_references(version: Version) -> None:
    """Raises BridgeError if a link, a zone, an action or a pedal names what the rack has not."""
    _ = version.preset.wired_rack, pedalling.pedalled_fields(version)


class Layers:
    """A method that raises BridgeError has changed nothing."""

    def __init__(
        self,
        name: str,
        command_line: CommandLine,
        in_use: dict[Kind, str],
        sound: Sounder,
        say: Callable[[str], None],
    ) -> None:
        self.command_line, self.in_use, self._sound, self._say = command_line, in_use, sound, say
        self.unsaved = Unsaved(say)
        self.drafts: dict[Path, Draft] = {}  # by resolved path, so that one preset has one
        self.playing: Playing = {}
        self.set_pedals: Sequence[Pedal] = ()
        self._values: dict[str, Changes] = {}  # of the instruments, by name
        self._instrument_stamps: Stamps = {}
        # What has been learned of the pickups and is not stored, with what was stored at the time.
        self.learned: dict[tuple[str | None, Kind], tuple[object, str]] = {}
        self.switch(folders.find(name))

    @property
    def opened(self) -> list[Path]:
        return [draft.path for draft in self.drafts.values()]

    def labels(self) -> dict[str, Path]:
        return library.labelled(self.opened)

    def label_of(self, path: Path) -> str:
        labels = library.labelled([*self.opened, path])
        return next(label for label, own in labels.items() if own.resolve() == path.resolve())

    def path_of(self, label: str) -> Path:
        if path := self.labels().get(label):
            return path
        raise BridgeError(f'No preset is named "{label}". Choose one from the list.')

    def draft_at(self, path: Path) -> Draft:
        return self.drafts.get(path.resolve()) or Draft.read(path.absolute(), self.command_line)

    def open(self, path: Path) -> Draft:
        """Its slots then keep their IDs until it is played."""
        draft = self.draft_at(path)
        check_references(draft.version)
        return self.drafts.setdefault(path.resolve(), draft)

    def is_playing(self, draft: Draft) -> bool:
        return draft.path == self.draft.path

    def instrument_of(self, draft: Draft) -> str | None:
        return self.in_use.get(kind_of(draft.saved))

    @property
    def played_on(self) -> tuple[str | None, Kind]:
        return self.instrument_of(self.draft), kind_of(self.draft.saved)

    def values_of(self, name: str | None, *, afresh: bool = False) -> Changes:
        if name and (afresh or name not in self._values):
            self._instrument_stamps |= stamps_of([instruments.path_of(name)])
            self._values[name] = instruments.read(name)
        return self._values[name] if name else {}

    def own_keys(self, draft: Draft) -> list[str]:
        """Of the instrument's keys, those that this preset gives itself."""
        return instruments.own_keys(draft.edited, self._given(draft))

    def _given(self, draft: Draft) -> list[str]:
        """What --set gave, unless it has been edited since."""
        given = instruments.given_in(draft.command_line.overrides)
        return [k for k in given if setting_of(draft.edited, k) == setting_of(draft.base, k)]

    def at_rest(self, draft: Draft, changes: Changes | None = None) -> Version:
        """Every layer but the playing, with `changes` to the instrument."""
        merged = {**self.values_of(self.instrument_of(draft)), **(changes or {})}
        stored, since = self.learned.get((self.instrument_of(draft), kind_of(draft.saved)), (0, ""))
        merged |= {LEARNED: since} if stored == merged.get(LEARNED) else {}
        values = {key: value for key, value in merged.items() if value is not None}
        preset = instruments.laid_over(draft.edited, values, self._given(draft))
        return Version(preset, draft.version.slots)

    @property
    def heard(self) -> Version:
        return Version(self.preset, self._rest.slots)

    @property
    def stamps(self) -> Stamps:
        """Of every file that shapes what is heard, as it was last read."""
        name = self.instrument_of(self.draft)
        paths = [instruments.path_of(name)] if name else []
        return self.draft.stamps | {path: self._instrument_stamps.get(path) for path in paths}

    def _play(self, draft: Draft, rest: Version, playing: Playing, is_another: bool) -> None:
        try:
            preset = pedalling.played(rest, playing)
        except BridgeError:  # as when Hard is set under where a pedal has put Soft
            preset, playing = rest.preset, {}
        self._sound(preset, is_another)
        self.draft, self._rest, self.playing, self.preset = draft, rest, playing, preset

    def take(
        self,
        draft: Draft,
        instrument: InstrumentChange | None = None,
        *,
        touched: Collection[Field] = (),
        plays: bool = False,
        is_another: bool = False,
        carried: Callable[[Version], Playing] = lambda _: {},
    ) -> None:
        """Stores a draft. It is heard if it was being played, or with `plays`."""
        is_in_use = instrument and instrument.name == self.instrument_of(draft)
        rest = self.at_rest(draft, instrument.after if instrument and is_in_use else None)
        check_references(rest)
        if instrument:
            instruments.write(instrument.name, instrument.after)
            self.values_of(instrument.name, afresh=True)
        if is_another:
            self._play(draft, rest, carried(rest), is_another)
        elif plays or self.is_playing(draft):
            playing = pedalling.still_playing(self.playing, self._rest, rest, self.set_pedals)
            self._play(draft, rest, {f: v for f, v in playing.items() if f not in touched}, False)
        elif instrument:
            self.take(self.draft)
        before, self.drafts[draft.path.resolve()] = self.drafts.get(draft.path.resolve()), draft
        if before is None or (before.saved, before.edited) != (draft.saved, draft.edited):
            self.unsaved.keep(draft)

    def reread(self, draft: Draft) -> Draft:
        """With its files as they are now. Edits that they leave no room for become an offer."""
        fresh = Draft.read(draft.path, draft.command_line)
        check_references(fresh.version)
        with suppress(BridgeError):
            joined = draft.over(fresh)
            check_references(joined.version)
            return joined
        self.unsaved.set_aside(draft)
        self._say(
            f"Your unsaved changes to {self.label_of(draft.path)} do not fit its edited file, "
            "so they are set aside. The page offers them."
        )
        return fresh

    def reload(self) -> None:
        """A bad edit raises BridgeError once, and is not reported again."""
        self.draft = replace(self.draft, stamps=stamps_of(self.draft.stamps))
        self.drafts[self.draft.path.resolve()] = self.draft
        self.values_of(self.instrument_of(self.draft), afresh=True)
        self.take(self.reread(self.draft))

    def switch(self, path: Path, carried: Callable[[Version], Playing] = lambda _: {}) -> None:
        """One that has been opened still plays if its file has since been spoilt.

        `carried` gives the playing that it starts with.
        """
        draft = self.draft_at(path)
        if path.resolve() in self.drafts:
            try:
                draft = self.reread(draft)
            except BridgeError as error:
                draft = replace(draft, stamps=stamps_of(draft.stamps))
                self._say(f"{error} It plays as it last loaded.")
        self.take(draft, is_another=True, carried=carried)

    def move(self, field: Field, value: object) -> None:
        """As a pedal or a tap does."""
        playing = self.playing | {field: value}
        pedalling.played(self._rest, playing)
        self._play(self.draft, self._rest, playing, False)

    def learn(self, text: str, *, stores: bool) -> None:
        """It is no edit. It is not stored from a preset with pickups or strings of its own."""
        name = self.instrument_of(self.draft)
        values, heard = self.values_of(name, afresh=True), self.preset.instrument.tuning
        strings = (
            changed(self.draft.edited, values).instrument.tuning if TUNING in values else heard
        )
        has_own = any(key.startswith("pickup.") for key in self.own_keys(self.draft))
        stores = stores and not has_own and len(strings) == len(heard)
        if name and stores:
            instruments.write(name, {LEARNED: text})
            self.values_of(name, afresh=True)
        else:
            self.learned[self.played_on] = values.get(LEARNED), text
        self.take(self.draft)

    def edit(
        self,
        draft: Draft,
        changes: Changes,
        label: str,
        *,
        for_instrument: Changes | None = None,
        origins: Origins | None = None,
        touched: Collection[Field] = (),
        topic: object = None,
    ) -> None:
        """One step, which can be undone."""
        after = draft.version.becoming(changed(draft.edited, changes), origins)
        name, change = self.instrument_of(draft), None
        if name and for_instrument:
            old = self.values_of(name, afresh=True)
            checked = changed(changed(Preset(), old), for_instrument)
            new = {key: setting_of(checked, key) for key in for_instrument}
            change = InstrumentChange(name, {key: old.get(key) for key in new}, new)
        step = Step(label, draft.version, after, change, topic, time.monotonic())
        self.take(draft.taking(step), change, touched=touched)

    def set(self, draft: Draft, key: str, value: object, label: str) -> None:
        """In the layer that the setting belongs to."""
        touched = [Field(key)]
        if isinstance(value, list) and self.is_playing(draft):
            value, heard = list(value), setting_of(self.preset, key)
            for end, field in enumerate(Field(f"{key}.{n + 1}") for n in range(len(value))):
                if field in self.playing and value[end] == heard[end]:  # a pedal put it there
                    value[end] = pedalling.value_of(field, self._rest)
                else:
                    touched.append(field)
        begun = draft.gesture(key, time.monotonic())
        is_sounds = key in self.own_keys(draft) or (begun and not begun.instrument)
        is_instruments = self.instrument_of(draft) and key in INSTRUMENT_KEYS and not is_sounds
        changes, others = ({}, {key: value}) if is_instruments else ({key: value}, {})
        self.edit(draft, changes, label, for_instrument=others, touched=touched, topic=key)

    def become(self, draft: Draft, preset: Preset, label: str) -> None:
        self.take(draft.taking(Step(label, draft.version, draft.version.becoming(preset))))

    def retrace(self, draft: Draft, *, is_undo: bool) -> None:
        self.take(*draft.retracing(is_undo=is_undo))
