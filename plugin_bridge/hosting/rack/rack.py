"""The dry sound through its chain, the notes through their instruments, and the two mixed."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from plugin_bridge.dsp import mixing
from plugin_bridge.dsp.envelope import from_db
from plugin_bridge.dsp.records import Samples
from plugin_bridge.errors import BridgeError
from plugin_bridge.hosting.formats.loading import open_plugin
from plugin_bridge.hosting.plugin import Midi, Playing
from plugin_bridge.hosting.rack.attack_fill import AttackFill
from plugin_bridge.hosting.rack.branch import Branch
from plugin_bridge.hosting.rack.handover import Handover
from plugin_bridge.hosting.rack.links import Links
from plugin_bridge.hosting.rack.stage import GLIDE_S, Delay, Fill, Stage
from plugin_bridge.midi import wire
from plugin_bridge.preset import rack as settings

NOBODY = -1
RECOVERY_S = 0.1
Mark = Callable[[int], None]  # told the number of the slot whose code is about to run


def _check_role(slot: settings.Slot, is_instrument: bool) -> None:
    if is_instrument and isinstance(slot, settings.Effect):
        raise BridgeError("it is an instrument. Use --synth, or put it in rack.instruments.")
    if not is_instrument and not isinstance(slot, settings.Effect):
        raise BridgeError("it is an effect. Use --plugin, or put it in rack.effects.")


def _wired(plan: settings.Rack) -> settings.WiredRack:
    return plan if isinstance(plan, settings.WiredRack) else settings.WiredRack(**dict(plan))


class Rack:
    """A slot keeps the number that it was loaded with, wherever a later plan puts it."""

    def __init__(
        self,
        plan: settings.Rack,
        sample_rate: float,
        block: int,
        mark: Mark = lambda _: None,
        left_out: Collection[int] = (),
    ) -> None:
        self.stages: dict[int, Stage] = {}
        self.playing, self._block_s, self._rate = Playing(), block / sample_rate, sample_rate
        self.handover = Handover(sample_rate, block)
        self.fills_attacks = False  # only while notes are late, which they are not in a file
        for number, slot in enumerate(plan.slots):
            if number not in left_out:
                mark(number)
                plugin = open_plugin(slot)
                plugin.playing = self.playing
                _check_role(slot, plugin.is_instrument)
                self.stages[number] = Stage(plugin, slot, sample_rate, block)
        self.plan = self._loaded = _wired(plan)
        self._links = Links(self.stages)
        self._guitar = Branch(sample_rate, block)
        self._played = {
            number: Branch(sample_rate, block)
            for number, slot in enumerate(plan.slots)
            if isinstance(slot, settings.HostedInstrument)
        }
        self._branches = [self._guitar, *self._played.values()]
        self._out, self._gain = np.zeros((2, block), np.float32), 1.0
        self._recovery = 1 / (RECOVERY_S * sample_rate)
        self.prepare(self.plan, mark)()

    def _numbers(self, plan: settings.WiredRack) -> list[int]:
        return plan.places_in(self._loaded) or []

    def slot(self, number: int) -> settings.Slot:
        return self.plan.slots[self._numbers(self.plan).index(number)]

    @property
    def latency(self) -> int:
        return max([branch.latency for branch in self._branches])

    @property
    def tail(self) -> int:
        """The longest that any chain says it may be silent and then sound again."""
        return max(sum(stage.plugin.tail or 0 for _, stage in b.stages) for b in self._branches)

    def _chain(self, numbers: list[int]) -> list[tuple[int, Stage]]:
        return [(number, self.stages[number]) for number in numbers if number in self.stages]

    def _adjust(self, plan: settings.WiredRack, moves: list[Callable[[], None]]) -> None:
        master, numbers, first = from_db(plan.gain_db), self._numbers(plan), len(plan.effects)
        self.playing.gate, self.playing.hard = from_db(plan.gate_db), from_db(plan.hard_db)
        self.playing.bpm, self._pluck_range_mm = plan.tempo_bpm, plan.pluck_range_mm
        self._guitar.arrange(self._chain(numbers[:first]))
        self._guitar.fader.aim(0, master * from_db(plan.dry_db) * plan.has_dry)
        for instrument in plan.instruments:
            branch, stop = self._played[numbers[first]], first + 1 + len(instrument.effects)
            branch.arrange(self._chain(numbers[first:stop]))
            branch.fader.aim(1, master)
            branch.layer, first = instrument, stop
        for number, slot in zip(numbers, plan.slots, strict=True):
            if number in self.stages:
                self.stages[number].adjust(slot)
        for move in moves:
            move()

    def prepare(self, plan: settings.Rack, mark: Mark) -> Callable[[], None]:
        """Main thread. Checks new settings for the same plugins; the audio thread applies them."""
        plan, moves = _wired(plan), list[Callable[[], None]]()
        numbers = self._numbers(plan)
        for number, stage in self._chain(numbers):
            mark(number)
            before = self.slot(number).parameters
            for name, value in plan.slots[numbers.index(number)].parameters.items():
                if before.get(name) != value:
                    raw = stage.plugin.parameter(name).raw_of(value)
                    moves.append(partial(stage.mover(name), raw, GLIDE_S, False))
        moves.insert(0, self._links.prepare(plan.wires, numbers, mark))
        mark(NOBODY)
        self.plan = plan
        return partial(self._adjust, plan, moves)

    def _hear_signal(self, frame: int, number: int, value: int) -> None:
        playing = self.playing
        if number in self._links.listeners:
            self._links.listeners[number](value)
        elif number == wire.PLUCK_TENTHS:
            near, far = self._pluck_range_mm
            playing.pluck = min(1.0, max(0.0, (value / 10 - near) / (far - near)))
        elif number == wire.BEATS:
            playing.beats = value / wire.A_BEAT - frame / self._rate * playing.bpm / 60
            playing.seconds = playing.beats * 60 / playing.bpm

    def process(self, dry: Samples, midi: Midi, mark: Mark = lambda _: None) -> Samples:
        """Audio thread. One row in, and two out that last until the next call."""
        latency = self.latency
        if midi:
            midi = self.handover.heard(midi)
            for frame, status, number, value in midi:
                if status == wire.SIGNAL:
                    self._hear_signal(frame, number, value)
            midi = [m for m in midi if m[1] != wire.SIGNAL or m[2] == wire.PAST_RANGE]
        guitar = self.handover.faded(dry)
        fill = Fill(guitar, midi, self.handover.is_settled) if self.fills_attacks else None
        for branch in self._branches:
            audio, is_guitar = branch.audio, branch is self._guitar
            audio[:] = guitar if is_guitar else 0
            notes = branch.notes_in(midi) if midi and not is_guitar else ()
            for number, stage in branch.stages:
                mark(number)
                own = notes if stage.plugin.is_instrument else ()
                if own and not stage.plugin.follows_slides:
                    own = [message for message in own if message[1] != wire.SIGNAL]
                stage.run(audio, own, dry, fill)
            branch.delay.apply(audio, max(0, latency - branch.latency))
            branch.smooth()
            branch.fader.blend(self._out, audio)
        mark(NOBODY)
        self.playing.seconds += self._block_s
        self.playing.beats += self._block_s * self.playing.bpm / 60
        self._gain = mixing.limit(self._out, self._gain, self._recovery)
        return self._out


def warm() -> None:
    """Compiles now what would otherwise be compiled under a plugin's time limit."""
    own = tuple(
        settings.HostedInstrument(plugin=name, format="builtin") for name in ("Synth", "String")
    )
    dry = np.zeros((1, 16), np.float32)
    stereo = Rack(settings.Rack(instruments=own), 48_000, 16).process(dry, ())
    mixing.fold(stereo, dry)
    Delay().apply(stereo, 1)
    AttackFill(48_000, 16).join(stereo, dry, 0, True)
