"""One preset as it is being worked on: its files, the command line over them, and the edits."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import merging
from plugin_bridge.preset.loading import Changes, Layer, Table, file_layers, preset_of
from plugin_bridge.preset.schema import Preset
from plugin_bridge.preset.watching import Stamps, stamps_of

MOST_STEPS = 200
ONE_GESTURE_S = 1.0  # moves of one control with shorter rests between them are undone as one
Origins = Sequence[int | None]  # for each slot of a changed rack, the number that it had


@dataclass(frozen=True)
class CommandLine:
    overrides: Changes = field(default_factory=dict)
    effects: Sequence[str] = ()
    synths: Sequence[str] = ()
    after: Sequence[str] = ()

    def over(self, files: list[Layer]) -> Preset:
        return preset_of(files, self.overrides).with_plugins(self.effects, self.synths, self.after)


def table_of(preset: Preset) -> Table:
    return preset.model_dump(mode="json")


def changed(preset: Preset, changes: Changes) -> Preset:
    if not changes:
        return preset
    try:
        return preset_of([Layer("override", table_of(preset))], changes)
    except BridgeError as error:
        raise BridgeError(str(error).removeprefix("override: ")) from None


def joined(before: Preset, newer: Preset, older: Preset) -> Preset:
    table = merging.merged(*map(table_of, (before, newer, older)))
    return preset_of([Layer("The two sets of changes", table)])


@dataclass(frozen=True)
class Version:
    """A preset, with an ID for each slot that follows it wherever it moves."""

    preset: Preset
    slots: tuple[str, ...] = ()

    def becoming(self, preset: Preset, origins: Origins | None = None) -> "Version":
        if origins is None:
            old, new = ([dict(slot) for slot in own.rack.slots] for own in (self.preset, preset))
            origins = merging.origins(old, new)
        ids = (f"s{secrets.token_hex(4)}" if n is None else self.slots[n] for n in origins)
        return Version(preset, tuple(ids))


@dataclass(frozen=True)
class InstrumentChange:
    name: str
    before: Changes
    after: Changes


@dataclass(frozen=True)
class Step:
    """What one Undo takes back."""

    label: str
    before: Version
    after: Version
    instrument: InstrumentChange | None = None
    topic: object = None  # the control, where more of its moves may join this step
    at_s: float = 0.0

    @property
    def is_empty(self) -> bool:
        change = self.instrument
        return self.before == self.after and (change is None or change.before == change.after)

    def backwards(self) -> "Step":
        change = self.instrument and InstrumentChange(
            self.instrument.name, self.instrument.after, self.instrument.before
        )
        return Step(self.label, self.after, self.before, change)


@dataclass(frozen=True)
class Draft:
    """Read-only, so that a change which is refused has changed nothing."""

    path: Path
    command_line: CommandLine
    stamps: Stamps  # of its files, as they were last read
    saved: Preset  # what they gave when they last loaded
    base: Preset  # and that under the command line
    version: Version  # and that under the edits, which is what Save writes
    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    @classmethod
    def read(cls, path: Path, command_line: CommandLine) -> Self:
        earlier = stamps_of([path])  # before it is read, so that no edit can slip between
        files = file_layers(path)
        stamps = stamps_of(Path(layer.source) for layer in files) | earlier
        base = command_line.over(files)
        try:
            saved = preset_of(files)
        except BridgeError:  # it has a bad value, which --set puts right
            saved = base
        return cls(path, command_line, stamps, saved, base, Version(Preset()).becoming(base))

    @property
    def edited(self) -> Preset:
        return self.version.preset

    @property
    def has_edits(self) -> bool:
        return self.edited != self.base

    def over(self, fresh: "Draft") -> "Draft":
        """The edits, on its files as `fresh` has read them. What a file has changed is newer."""
        preset = (
            self.edited if fresh.base == self.base else joined(self.base, fresh.base, self.edited)
        )
        return replace(
            fresh, version=self.version.becoming(preset), done=self.done, undone=self.undone
        )

    def gesture(self, topic: object, now_s: float) -> Step | None:
        """The last step, if this is more of the same move."""
        last = self.done[-1] if self.done and topic is not None and not self.undone else None
        is_same = last and last.topic == topic and now_s - last.at_s < ONE_GESTURE_S
        return last if is_same else None

    def taking(self, step: Step) -> "Draft":
        if step.is_empty:
            return self
        done, begun = self.done, self.gesture(step.topic, step.at_s)
        if begun and begun.after == step.before and _is_same_instrument(begun, step):
            change = step.instrument
            if change and begun.instrument:
                change = replace(change, before={**change.before, **begun.instrument.before})
            done, step = done[:-1], replace(step, before=begun.before, instrument=change)
        steps = (*done, step)[-MOST_STEPS:] if not step.is_empty else done
        return replace(self, version=step.after, done=steps, undone=())

    def retracing(self, *, is_undo: bool) -> tuple["Draft", InstrumentChange | None]:
        """One step back or forward. What its file has changed since that step stays."""
        steps = self.done if is_undo else self.undone
        if not steps:
            return self, None
        step = steps[-1].backwards()
        version = step.after
        if self.version != step.before:
            version = self.version.becoming(
                joined(step.before.preset, step.after.preset, self.edited)
            )
        if is_undo:
            done, undone = self.done[:-1], (*self.undone, step)
        else:
            done, undone = (*self.done, step), self.undone[:-1]
        return replace(self, version=version, done=done, undone=undone), step.instrument

    def naming_instruments(self, names: Mapping[str, str | None]) -> "Draft":
        """With its history following instruments that were renamed, or deleted."""

        def follow(step: Step) -> Step:
            if step.instrument is None or step.instrument.name not in names:
                return step
            name = names[step.instrument.name]
            return replace(step, instrument=replace(step.instrument, name=name) if name else None)

        done, undone = (
            tuple(step for step in map(follow, steps) if not step.is_empty)
            for steps in (self.done, self.undone)
        )
        return replace(self, done=done, undone=undone)


def _is_same_instrument(one: Step, other: Step) -> bool:
    return (one.instrument and one.instrument.name) == (other.instrument and other.instrument.name)
