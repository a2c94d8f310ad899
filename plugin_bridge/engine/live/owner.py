"""The one owner of the live settings. It outlives every restart of the audio."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path

from plugin_bridge.background import in_background
from plugin_bridge.engine.live.foot_control import BYPASS, FREEZE, STEPS, SUSTAIN, FootControl
from plugin_bridge.engine.live.hand_keeper import HandKeeper
from plugin_bridge.engine.live.live_engine import LiveEngine
from plugin_bridge.engine.live.looper import Looper
from plugin_bridge.engine.live.set_list import SetList
from plugin_bridge.engine.live.tempo import Clock, Tempo
from plugin_bridge.engine.live.upcoming import Upcoming
from plugin_bridge.errors import BridgeError
from plugin_bridge.preset import folders, instrument_choice, keeping, pedalling
from plugin_bridge.preset.draft import CommandLine, Draft, Version, changed
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.pedalling import TAPPED, Playing
from plugin_bridge.preset.pedals import BUTTONS, DOWN, Pedal
from plugin_bridge.preset.rack import WiredRack
from plugin_bridge.preset.schema import Preset
from plugin_bridge.tracking.poly import tracker as poly

UPCOMING_S = 0.25  # the racks that wait follow the pedals this often


def _wired(heard: Version, path: Path) -> WiredRack:
    """With whose it is, so that what is done in a plugin's window can find its preset."""
    whose = {"preset": str(path), "slot_ids": heard.slots}
    return heard.preset.wired_rack.model_copy(update=whose)


def _announced(preset: Preset) -> object:
    midi = preset.midi.model_dump(include={"channel", "bend_range", "mpe", "mpe_channels"})
    return midi, preset.splits, preset.modulation, preset.zones


class SettingsOwner:
    """It holds the layers, the set list, the pedals and the switches, and tells the engine.

    Only the thread of the command loop may call it.
    """

    def __init__(
        self,
        name: str,
        command_line: CommandLine,
        say: Callable[[str], None],
        instrument: str | None = None,
        set_list: Path | None = None,
    ) -> None:
        """With no `instrument`, those that were last chosen are used."""
        self._say = say
        self.engine: LiveEngine | None = None
        self.set_list, self.foot_control, self.tempo = SetList(), FootControl(), Tempo()
        self.looper, self._clock = Looper(folders.takes_folder(), say), Clock()
        self.on_record: Callable[[], None] = lambda: None
        self.on_panic: Callable[[], None] = lambda: None
        self.before_leaving: Callable[[], None] = lambda: None  # a preset, or its rack
        self._chord_tracker: Future[object] | None = None
        self._has_chord_tracker = self._was_bypassed = False
        self._wired: tuple[object, WiredRack] = (None, WiredRack())
        self._labelled: tuple[Draft | None, str] = (None, "")
        in_use = instrument_choice.at_start(name, command_line, instrument, say)
        self.layers = Layers(name, command_line, in_use, self._sound, say)
        self.hand = HandKeeper(self.layers)
        self._upcoming = Upcoming(self.layers, self.set_list, self.foot_control)
        self._upcoming_racks: tuple[float, list[WiredRack]] = (0.0, [])
        if set_list:
            self.use_set(set_list)
        self.reachable = self.set_list.reachable(self.layers)

    @property
    def preset(self) -> Preset:
        """As it sounds, with every layer."""
        return self.layers.preset

    @property
    def label(self) -> str:
        if self._labelled[0] is not self.layers.draft:  # finding it reads the preset folders
            self._labelled = self.layers.draft, self.layers.label_of(self.layers.draft.path)
        return self._labelled[1]

    @property
    def rack(self) -> WiredRack:
        whose = (self.preset, self.layers.draft.path, self.layers.draft.version.slots)
        if self._wired[0] != whose:
            self._wired = whose, _wired(self.layers.heard, self.layers.draft.path)
        return self._wired[1]

    @property
    def upcoming_racks(self) -> list[WiredRack]:
        """Of the sounds that may come next, as they would start."""
        if time.monotonic() > self._upcoming_racks[0] + UPCOMING_S:
            racks = []
            for draft, place in self._upcoming.drafts():
                with suppress(BridgeError):
                    rest = self.layers.at_rest(draft)
                    preset = pedalling.played(rest, self._carried(place, rest))
                    racks.append(_wired(Version(preset, rest.slots), draft.path))
            self._upcoming_racks = time.monotonic(), racks
        return self._upcoming_racks[1]

    @property
    def song(self) -> int | None:
        return self.set_list.place_of(self.layers.draft.path)

    @property
    def played_s(self) -> float:
        """MIDI clock is timed by the sound card, whose own clock is not the computer's."""
        return self.engine.frames / self.engine.sample_rate if self.engine else 0.0

    @property
    def clock_bpm(self) -> float:
        """0 unless MIDI clock comes in."""
        return self._clock.bpm

    @property
    def is_bypassed(self) -> bool:
        return BYPASS in self.foot_control.switches

    @property
    def is_frozen(self) -> bool:
        return FREEZE in self.foot_control.switches

    @property
    def may_reach_any_preset(self) -> bool:
        steps = any(pedal.target in STEPS for pedal in self.foot_control.pedals)
        return steps and not self.set_list.names

    def prepare_chords(self) -> None:
        """Compiles the chord tracker now. Otherwise that is done while single notes play."""
        poly.compiled()
        self._has_chord_tracker = True

    def _playable(self, preset: Preset) -> Preset:
        if self._has_chord_tracker or not preset.is_poly:
            return preset
        self._chord_tracker = self._chord_tracker or in_background(poly.compiled, gives_way=False)
        return changed(preset, {"tracking.mode": "mono"})

    def _sound(self, preset: Preset, is_another: bool) -> None:
        if self.engine:
            self.engine.set_preset(self._playable(preset))
            if is_another or _announced(preset) != _announced(self.preset):
                self.engine.announce()
        self.set_list.follow(preset)
        self.foot_control.follow(preset, is_another=is_another)

    def start_engine(self, sample_rate: float, **kind: bool) -> LiveEngine:
        self.engine = engine = LiveEngine(self._playable(self.preset), sample_rate, **kind)
        engine.announce()
        self.hand.follow(engine)
        self.looper.follow(engine)
        self._clock = Clock()
        for controller, position in self.foot_control.positions.items():
            engine.set_controller(controller, position)
        self._throw_switches()
        return engine

    def lose_engine(self) -> None:
        self.hand.follow(None)
        self.looper.follow(None)
        self.engine = None
        self.foot_control.let_go()

    def _throw_switches(self) -> None:
        if self.is_bypassed != self._was_bypassed:
            self._was_bypassed = self.is_bypassed
            self._say("Bypassed." if self.is_bypassed else "Playing again.")
        if self.engine:
            sustain = SUSTAIN in self.foot_control.switches
            self.engine.set_switches(
                bypass=self.is_bypassed, sustain=sustain, freeze=self.is_frozen
            )

    def _carried(self, place: int | None, rest: Version) -> Playing:
        """What a sound starts with: its song's tempo, and where the expression pedals stand."""
        bpm = self.set_list.tempo_at(place)
        playing: Playing = {TAPPED: bpm} if bpm else {}
        for pedal, position in self.foot_control.standing(rest.preset).items():
            field = pedalling.field_of(pedal, rest)
            playing[field] = pedal.value_at(position, pedalling.value_of(field, rest))
        return playing

    def switch(self, path: Path, place: int | None = None) -> None:
        """`place` is its song's. Raises BridgeError, and then nothing has changed."""
        self.before_leaving()
        self.hand.collect()
        place = self.set_list.place_of(path) if place is None else place
        self.layers.switch(path, partial(self._carried, place))
        self.set_list.place = self.set_list.place if place is None else place

    def go_to(self, name: str, place: int | None = None, cause: str = "") -> bool:
        """It says what became of it. True if that now plays."""
        try:
            self.switch(folders.find(name), place)
        except BridgeError as error:
            self._say(f"{error} The old settings stay.")
            return False
        self._say(f"{cause}: preset {self.label}." if cause else f"Preset {self.label}.")
        return True

    def change_program(self, number: int) -> None:
        if number >= len(self.set_list.names):
            self._say(f"Program {number} has no preset. List presets in control.programs.")
        else:
            self.go_to(self.set_list.names[number], number, f"Program {number}")

    def _step(self, steps: int) -> None:
        """A song whose preset does not load is passed over, or the set could go no further."""
        for passed in range(max(1, len(self.set_list.names))):
            if self.go_to(
                *self.set_list.beside(self.layers, steps + passed * (steps // abs(steps)))
            ):
                return

    def use_set(self, path: Path | None) -> None:
        """Or reads it again. Raises BridgeError, and then nothing has changed."""
        bpm = self.set_list.tempo_at(self.song)
        self.set_list.use(path)
        self.set_list.place = self.song or 0
        self.foot_control.use_set(self.set_list.gig.pedals)
        self.layers.set_pedals = self.set_list.gig.pedals
        self.layers.take(self.layers.draft)
        if (new := self.set_list.tempo_at(self.song)) != bpm:
            self.layers.move(TAPPED, new or self.layers.draft.edited.rack.tempo_bpm)

    def reload(self) -> None:
        self.before_leaving()
        try:
            self.layers.reload()
            self._say(f"Preset {self.label} was reloaded.")
        except BridgeError as error:
            self._say(f"{error} The old settings stay.")

    def rename(self, draft: Draft, name: str) -> None:
        listed = zip(self.set_list.names, self.set_list.paths(), strict=True)
        names = tuple(name.strip() if path == draft.path.resolve() else own for own, path in listed)
        keeping.rename(self.layers, draft, name)
        self.set_list.names = self.preset.control.programs or names
        if self.set_list.path:
            self.use_set(self.set_list.path)

    def press(self, button: str, times: int = 1) -> None:
        if button in STEPS:
            self._step(STEPS[button] * times)
        elif button == "loop":
            bar_s = (
                self.preset.looper.bar_beats * 60 / (self.clock_bpm or self.preset.rack.tempo_bpm)
            )
            for _ in range(min(times, 2)):
                self.looper.press(time.monotonic(), bar_s)
        elif button.startswith("loop_"):
            self.looper.do(button)
        elif button == "tap" and (bpm := self.tempo.tap(time.monotonic())):
            self.layers.move(TAPPED, bpm)
        elif button == "record" and times % 2:
            self.on_record()
        elif button == "freeze":
            self.foot_control.turn(FREEZE, self.engine is not None and not self.is_frozen)
        elif button == "panic":
            self.foot_control.let_go()
            self._throw_switches()
            if self.engine:
                self.engine.panic()
            self.looper.do("loop_stop")
            self.on_panic()

    def hear_controller(self, controller: int, position: int) -> None:
        """It is quick. Whatever changes the settings waits for `settle`."""
        if self.engine:
            self.engine.set_controller(controller, position)
        self.foot_control.hear(controller, position)

    def _move(self, pedal: Pedal, position: int) -> None:
        with suppress(BridgeError):  # as when a soft level is pedalled past the hard one
            heard = self.layers.heard
            field = pedalling.field_of(pedal, heard)
            self.layers.move(field, pedal.value_at(position, pedalling.value_of(field, heard)))

    def settle(self) -> None:
        """After each batch of commands: does once what the pedals asked for many times."""
        moves, presses = self.foot_control.take()
        for pedal, position in moves.items():
            self._move(pedal, position)
        for pedal, times in presses.items():
            if pedal.target not in BUTTONS and times % 2:
                self._move(pedal, DOWN)
        for pedal, times in presses.items():
            if pedal.target in BUTTONS:
                self.press(pedal.target, times)
        if self._chord_tracker and self._chord_tracker.done():
            self._chord_tracker = None
            self.prepare_chords()
            with suppress(BridgeError):
                self.layers.take(self.layers.draft)
        self.hand.tend()
        self.looper.tend(time.monotonic(), is_down=self.foot_control.is_held("loop"))
        if (clock := self.tempo.clock(self.played_s)) != self._clock and self.engine:
            self.engine.set_clock(clock.bpm, clock.beats, clock.at_s, is_rolling=clock.is_rolling)
        self._clock = clock
        self._throw_switches()

    def close(self) -> None:
        for draft in self.layers.drafts.values():
            if draft.has_edits:
                self._say(
                    f"Changes to {self.layers.label_of(draft.path)} are not saved. "
                    "The page will offer them at the next start."
                )
        self.layers.unsaved.close()
        self.looper.close()
