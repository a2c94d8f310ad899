"""Whatever happens at a gig, in whatever order."""

import os
import re
import tempfile
from contextlib import ExitStack
from itertools import count
from unittest import mock

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from plugin_bridge import load_preset
from plugin_bridge.midi.ports import PortNews
from plugin_bridge.preset import folders, instruments, set_lists
from plugin_bridge.preset.layers import Layers
from plugin_bridge.preset.pedals import setting_of
from tests.support.bench_top import SILENCE, Program, bench_top, write_preset
from tests.support.sounds import line

SWEEP, NEXT, FREEZE, TAP, SUSTAIN, BYPASS = 20, 21, 22, 23, 64, 80
PEDALS = {
    "one": f"""{{ controller = {SWEEP}, target = "midi.transpose", range = [-12, 12] }},
        {{ controller = {NEXT}, target = "next_preset" }},
        {{ controller = {FREEZE}, target = "freeze" }}, {{ controller = {TAP}, target = "tap" }}""",
    "two": f"""{{ controller = {FREEZE}, target = "gain_db", slot = "Reverb", range = [-9, 9] }},
        {{ controller = {SUSTAIN}, target = "midi.mpe" }}""",
    "three": f'{{ controller = {SWEEP}, target = "input.gain_db", range = [-3, 3] }}',
}
PATTERN, LATCH, VOICE = 24, 25, 26
SETS_PEDALS = [
    {"controller": PATTERN, "target": "arpeggiator.pattern", "range": ["off", "up"]},
    {"controller": LATCH, "target": "arpeggiator.latch"},
    {"controller": VOICE, "target": "harmony.semitones.1", "range": [0, 12]},
]
FILE = """# Keep this remark.
extends = "bass"
description = "{name}"
control.programs = ["one", "two", "three"]
pedals = [{pedals}]
[midi]
transpose = 1
channel = 2
bend_range = 3
[[rack.effects]]
plugin = "Reverb"
gain_db = 4
"""
GAIN, INSTRUMENTS_GAIN = "gain_db", "input.gain_db"
KEYS = ("midi.transpose", "midi.channel", "midi.bend_range", GAIN)
PIECES = np.array_split(line([33, 40, 33, 45, 38, 33], gap_s=0.3, length_s=0.45), 14)
names, keys, values = st.sampled_from(list(PEDALS)), st.sampled_from(KEYS), st.integers(1, 6)


def _values(preset):
    return {k: preset.rack.slots[0].gain_db if k == GAIN else setting_of(preset, k) for k in KEYS}


class Expected:
    """What one preset should hold, by the rules that the manual gives."""

    def __init__(self, values):
        self.file, self.read, self.edited = dict(values), dict(values), dict(values)
        self.done, self.undone = [], []

    def reread(self):
        self.edited |= {key: new for key, new in self.file.items() if new != self.read[key]}
        self.read = dict(self.file)


class Gig(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.undo = ExitStack()
        home = self.undo.enter_context(tempfile.TemporaryDirectory())
        self.undo.enter_context(mock.patch.dict(os.environ, PLUGIN_BRIDGE_HOME=home))
        self.cables = self.undo.enter_context(bench_top())
        for name, pedals in PEDALS.items():
            write_preset(name, FILE.format(name=name, pedals=pedals))
        songs = [{"preset": name, "tempo_bpm": 200} for name in ("three", "one", "one", "two")]
        set_lists.write(set_lists.free_path("Friday"), songs=songs, pedals=SETS_PEDALS)
        instruments.write("Jazz", {INSTRUMENTS_GAIN: 1})
        self.expected = {name: Expected(_values(load_preset(name))) for name in PEDALS}
        self.instrument, self.pieces, self.stamps = {INSTRUMENTS_GAIN: 1}, count(), count(1)
        self._see_rereading()
        self._start()

    def _see_rereading(self):
        reread = Layers.reread

        def seen(layers, draft):
            self.expected[draft.path.stem].reread()
            return reread(layers, draft)

        self.undo.enter_context(mock.patch.object(Layers, "reread", seen))

    def _start(self):
        self.program = Program(self.cables, "one", instrument="Jazz")
        for name in reversed(PEDALS):
            self.program.ask("choose", name=name)

    def _layer(self, name, key):
        return self.instrument if key == INSTRUMENTS_GAIN else self.expected[name].edited

    def _step(self, name, changes):
        old = {key: self._layer(name, key)[key] for key in changes}
        if step := {key: (old[key], new) for key, new in changes.items() if new != old[key]}:
            self.expected[name].done.append(step)
            self.expected[name].undone = []
        for key, new in changes.items():
            self._layer(name, key)[key] = new

    @rule(name=names, key=keys | st.just(INSTRUMENTS_GAIN), value=values)
    def edit(self, name, key, value):
        self._step(name, {key: value})
        if key == GAIN:
            self.program.ask("adjust", preset=name, slot=0, key=key, value=value)
        else:
            self.program.ask("set", preset=name, key=key, value=value)

    @rule(name=names, is_undo=st.booleans())
    def undo_or_redo(self, name, is_undo):
        own = self.expected[name]
        source, sink = (own.done, own.undone) if is_undo else (own.undone, own.done)
        if source:
            sink.append({key: (new, old) for key, (old, new) in source.pop().items()})
            for key, (_, new) in sink[-1].items():
                self._layer(name, key)[key] = new
        self.program.ask("undo" if is_undo else "redo", preset=name)

    @rule(name=names)
    def revert(self, name):
        self._step(name, self.expected[name].read)
        self.program.ask("revert", preset=name)

    @rule(name=names)
    def save(self, name):
        own = self.expected[name]
        own.reread()
        own.file, own.read = dict(own.edited), dict(own.edited)
        self.program.ask("save", preset=name, name=name)

    @rule(name=names, key=keys, value=values)
    def edit_file(self, name, key, value):
        path, word = folders.find(name), key.rpartition(".")[2]
        text, found = re.subn(rf"(?m)^{word} = .*", f"{word} = {value}", path.read_text())
        assert found == 1
        path.write_text(text)
        os.utime(path, (0, next(self.stamps)))  # a coarse clock might not tell two edits apart
        self.expected[name].file[key] = value

    @rule(
        controller=st.sampled_from([SWEEP, NEXT, FREEZE, TAP, SUSTAIN, BYPASS, PATTERN, VOICE]),
        position=st.sampled_from([0, 50, 127, 127]),
    )
    def pedal(self, controller, position):
        self.program.pedal(controller, position)
        self.play(1)

    @rule(controller=st.sampled_from([FREEZE, SUSTAIN, PATTERN, LATCH, VOICE]))
    def hold_a_note(self, controller):
        self.program.pedal(controller, 0)
        self.program.play(PIECES[1])
        self.pedal(controller, 127)

    @rule(number=st.integers(0, 3))
    def change_program(self, number):
        self.program.send("program_change", program=number)

    @rule(name=st.sampled_from(["Friday", None]))
    def choose_a_set(self, name):
        self.program.ask("set_list", name=name)

    @rule(button=st.sampled_from(["next_preset", "previous_preset", "panic", "loop", "loop_undo"]))
    def press(self, button):
        if self.cables.card or button != "loop":
            self.program.ask("press", button=button)

    @rule(pieces=st.integers(1, 3))
    def play(self, pieces):
        for _ in range(pieces):
            self.program.play(PIECES[next(self.pieces) % len(PIECES)])

    @rule(what=st.sampled_from(["audio", "synth", "pedals"]))
    def lose_or_regain(self, what):
        self.play(1)
        if what == "audio":
            self.cables.has_audio = not self.cables.has_audio
        elif what == "synth":
            self.cables.plug_synth(not self.cables.has_synth)
        else:
            self.cables.news |= PortNews.LOST_PEDALS
        self.program.turn()

    @rule()
    def restart_the_audio(self):
        session = self.program.performance.session
        session.choose(session.choices)

    def _mend_cables(self):
        self.cables.has_audio = True
        self.cables.plug_synth(True)
        self.program.turn(4)

    @rule()
    def quit_and_restore(self):
        self._mend_cables()
        self.program.close()
        assert not self.cables.held
        unsaved = {}
        for name, own in self.expected.items():
            unsaved[name] = {k: new for k, new in own.edited.items() if new != own.read[k]}
            self.expected[name] = Expected(own.file)
        self._start()
        offers = self.program.state["offers"]
        assert sorted(one["preset"] for one in offers) == sorted(filter(unsaved.get, unsaved))
        for offer in offers:
            self._step(offer["preset"], unsaved[offer["preset"]])
            self.program.ask("restore", offer=offer["id"])

    @invariant()
    def each_edit_is_on_its_own_preset(self):
        for name, own in self.expected.items():
            assert _values(self.program.layers.draft_at(folders.find(name)).edited) == own.edited
        assert self.instrument.items() <= instruments.read("Jazz").items()
        assert not [text for text in self.program.said if "failed" in text or "aside" in text]

    @invariant()
    def no_file_has_lost_a_value(self):
        for name, own in self.expected.items():
            preset = load_preset(name)
            assert (_values(preset), preset.description) == (own.file, name)
            assert preset.pedals
            assert preset.rack.tempo_bpm == 120
            assert "# Keep this remark." in folders.find(name).read_text()

    def teardown(self):
        with self.undo:
            try:
                self._mend_cables()
                for controller in (FREEZE, SUSTAIN, LATCH):
                    self.program.pedal(controller, 0)
                for _ in range(2):
                    self.program.play(SILENCE)
                assert self.program.owner.foot_control.switches.keys() <= {"bypass"}
                assert not {held for held in self.cables.held if held[0] != "bend"}
            finally:
                self.program.close()
            assert not self.cables.held


TestGig = Gig.TestCase
TestGig.settings = settings(
    max_examples=int(os.environ.get("GIGS", "25")),
    stateful_step_count=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
