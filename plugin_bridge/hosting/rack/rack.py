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
from plugin_bridge.hosting.rack.stage import GLIDE_S, Delay, Fader, Stage
from plugin_bridge.midi import wire
from plugin_bridge.preset import rack as settings

NOBODY = -1
RECOVERY_S = 0.1
Mark = Callable[[int], None]  # told the number of the slot whose code is about to run


class _Branch:
    def __init__(self, stages: list[tuple[int, Stage]], sample_rate: float, block: int) -> None:
        self.stages, self.audio = stages, np.zeros((2, block), np.float32)
        self.delay, self.fader = Delay(), Fader(sample_rate)
        self.keys = range(0)
        self._started: set[tuple[int, int]] = set()

    @property
    def latency(self) -> int:
        return sum([stage.plugin.latency for _, stage in self.stages])

    def wants(self, status: int, key: int) -> bool:
        """A note-off follows its note-on, even if the range has changed since."""
        kind, note = status & 0xF0, (status & 0x0F, key)
        if kind == wire.NOTE_ON and key in self.keys:
            self._started.add(note)
        elif kind == wire.NOTE_OFF and note in self._started:
            self._started.remove(note)
        elif kind in (wire.NOTE_ON, wire.NOTE_OFF):
            return False
        return True


def _check_role(slot: settings.Slot, is_instrument: bool) -> None:
    if is_instrument and isinstance(slot, settings.Effect):
        raise BridgeError("it is an instrument. Use --synth, or put it in rack.instruments.")
    if not is_instrument and not isinstance(slot, settings.Effect):
        raise BridgeError("it is an effect. Use --plugin, or put it in rack.effects.")


def _listener(stage: Stage, one: settings.Wire) -> Callable[[int], None]:
    if one.parameter is None:
        stage.switch(False)
        return lambda value: stage.switch(bool(value))
    move, parameter = stage.mover(one.parameter), stage.plugin.parameter(one.parameter)
    start, end = (parameter.raw_of(value) for value in one.ends)
    return lambda value: move(
        start + (end - start) * value / wire.FULL_SIGNAL, one.smoothing_s, True
    )


class Rack:
    def __init__(
        self,
        plan: settings.Rack,
        sample_rate: float,
        block: int,
        mark: Mark = lambda _: None,
        left_out: Collection[int] = (),
    ) -> None:
        self.stages: dict[int, Stage] = {}
        self.playing, self._block_s = Playing(), block / sample_rate
        self.fills_attacks = False  # only while notes are late, which they are not in a file
        for number, slot in enumerate(plan.slots):
            if number not in left_out:
                mark(number)
                plugin = open_plugin(slot)
                plugin.playing = self.playing
                _check_role(slot, plugin.is_instrument)
                self.stages[number] = Stage(plugin, slot, sample_rate, block)
        self._listeners: dict[int, Callable[[int], None]] = {}
        for one in plan.wires if isinstance(plan, settings.WiredRack) else ():
            if one.slot in self.stages:
                mark(one.slot)
                self._listeners[one.signal] = _listener(self.stages[one.slot], one)
        mark(NOBODY)
        self._branches, first = list[_Branch](), 0
        for size in (len(plan.effects), *(1 + len(one.effects) for one in plan.instruments)):
            own = [(n, self.stages[n]) for n in range(first, first + size) if n in self.stages]
            self._branches.append(_Branch(own, sample_rate, block))
            first += size
        self._out, self._gain = np.zeros((2, block), np.float32), 1.0
        self._recovery, self.plan = 1 / (RECOVERY_S * sample_rate), plan
        self._adjust(plan, [])

    @property
    def latency(self) -> int:
        return max([branch.latency for branch in self._branches])

    @property
    def tail(self) -> int:
        """The longest that any chain says it may be silent and then sound again."""
        return max(sum(stage.plugin.tail or 0 for _, stage in b.stages) for b in self._branches)

    def _adjust(self, plan: settings.Rack, moves: list[Callable[[], None]]) -> None:
        master = from_db(plan.gain_db)
        hands = plan if isinstance(plan, settings.WiredRack) else settings.WiredRack()
        self.playing.gate, self.playing.hard = from_db(hands.gate_db), from_db(hands.hard_db)
        self.playing.bpm, self._pluck_range_mm = plan.tempo_bpm, hands.pluck_range_mm
        self._branches[0].fader.aim(0, master * from_db(plan.dry_db) * plan.has_dry)
        for branch, instrument in zip(self._branches[1:], plan.instruments, strict=True):
            branch.fader.aim(1, master)
            branch.keys = range(instrument.lowest, instrument.highest + 1)
        for number, stage in self.stages.items():
            stage.adjust(plan.slots[number])
        for move in moves:
            move()

    def prepare(self, plan: settings.Rack, mark: Mark) -> Callable[[], None]:
        """Main thread. Checks new settings for the same plugins; the audio thread applies them."""
        moves: list[Callable[[], None]] = []
        for number, stage in self.stages.items():
            mark(number)
            for name, value in plan.slots[number].parameters.items():
                if self.plan.slots[number].parameters.get(name) != value:
                    raw = stage.plugin.parameter(name).raw_of(value)
                    moves.append(partial(stage.mover(name), raw, GLIDE_S, False))
        mark(NOBODY)
        self.plan = plan
        return partial(self._adjust, plan, moves)

    def process(self, dry: Samples, midi: Midi, mark: Mark = lambda _: None) -> Samples:
        """Audio thread. One row in, and two out that last until the next call."""
        latency = self.latency
        if midi:
            for _, status, number, value in midi:
                if status == wire.SIGNAL and number in self._listeners:
                    self._listeners[number](value)
                elif status == wire.SIGNAL and number == wire.PLUCK_TENTHS:
                    near, far = self._pluck_range_mm
                    self.playing.pluck = min(1.0, max(0.0, (value / 10 - near) / (far - near)))
            midi = [m for m in midi if m[1] != wire.SIGNAL or m[2] == wire.PAST_RANGE]
        for branch in self._branches:
            audio, is_dry = branch.audio, branch is self._branches[0]
            audio[:] = dry if is_dry else 0
            notes = [m for m in midi if branch.wants(m[1], m[2])] if midi and not is_dry else ()
            for number, stage in branch.stages:
                mark(number)
                own = notes if stage.plugin.is_instrument else ()
                if own and not stage.plugin.follows_slides:
                    own = [message for message in own if message[1] != wire.SIGNAL]
                stage.run(audio, own, dry, midi if self.fills_attacks else None)
            branch.delay.apply(audio, max(0, latency - branch.latency))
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
