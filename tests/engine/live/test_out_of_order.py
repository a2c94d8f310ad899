"""Things that happen out of order, through a real JACK server."""

import os
import signal
from pathlib import Path

import mido

from plugin_bridge.preset import choices
from tests.support.bench_top import write_preset
from tests.support.jack_rig import BUFFER, RATE, Listener, Player
from tests.support.running import running, wait_until
from tests.support.sounds import left_on, line, started

SET = """extends = "bass"
control.programs = ["set", "bass-5"]
pedals = [{ controller = 20, target = "freeze" }]
"""
PROGRAM_CHANGES_A_SECOND = 31_250 / 10 / 2  # a cable's bits, in messages of two bytes


def test_bypass_is_obeyed_at_once_after_a_flood_of_program_changes(stage):
    """The wait is counted in JACK's frames, which stand still while the computer is busy."""
    write_preset("set", SET)
    s = stage(preset="set")
    s.player.send("control_change", control=64, value=127)
    s.listener.hears("control_change", control=64, value=127)
    cycles, each = 4 * RATE // BUFFER, round(PROGRAM_CHANGES_A_SECOND * BUFFER / RATE + 0.5)
    flood = [[mido.Message("program_change", program=n % 2) for n in range(each)]] * cycles
    sent_at = s.player.send_in_turn(
        [*flood, [mido.Message("control_change", control=80, value=127)]]
    )
    s.listener.hears("control_change", control=64, value=0)
    lifted = next(m for m in s.listener.messages if m.is_cc(64) and not m.value)
    assert 0 <= lifted.time - sent_at < 0.3 * RATE
    assert s.live.finish(signal.SIGINT) == 0
    assert s.live.text.rpartition("Program ")[2].startswith(str((each - 1) % 2))


def _freeze(s, long_note):
    s.player.begin(long_note[: 2 * RATE])
    s.listener.hears("note_on")

    def is_frozen():
        s.player.send("control_change", control=20, value=127)
        return any(m.is_cc(66) for m in s.listener.messages)

    wait_until(is_frozen, "the freeze")


def test_a_foot_controller_that_is_unplugged_lets_go(stage, long_note):
    write_preset("set", SET)
    s = stage(preset="set")
    _freeze(s, long_note)
    s.player.client.close()
    s.listener.hears("control_change", control=66, value=0)
    s.listener.hears("note_off")


def test_a_synth_that_rejoins_late_gets_the_releases_that_it_missed(jackd, stage, long_note):
    write_preset("set", SET)
    s = stage(preset="set")
    _freeze(s, long_note)
    jackd.stop(kill=True)
    s.live.says("Notes are released")
    jackd.start()
    s.live.says("Audio is back")
    listener = Listener(jackd)
    listener.hears("note_off", note=33)
    listener.hears("control_change", control=66, value=0)


def test_kept_devices_are_waited_for_one_by_one(jackd):
    jackd.stop()
    kept = {"audio": "jack", "midi_in": ("foot",), "midi_out": ("listener",)}
    choices.save(choices.DeviceChoices(preset="bass", **kept))
    with running("live") as live:
        live.says("Waiting for it")
        jackd.start()
        player, listener = Player(jackd), Listener(jackd)
        jackd.connect("player:out", "plugin-bridge:in")
        wait_until(lambda: jackd.peers("listener:midi"), lambda: live.text)
        player.play(line([36, 41]))
        assert started(listener.messages) == [36, 41]
        Player(jackd, "foot")
        wait_until(lambda: jackd.peers("plugin-bridge:midi_in"), lambda: live.text)


def test_ctrl_z_releases_the_note_and_the_playing_goes_on_afterwards(jackd, stage, long_note):
    s = stage()
    s.player.begin(long_note[: 3 * RATE])
    s.listener.hears("note_on")
    pid = s.live.process.pid
    os.kill(pid, signal.SIGTSTP)
    try:
        wait_until(lambda: "T (stopped)" in Path(f"/proc/{pid}/status").read_text(), "the stop")
        assert not left_on(s.listener.messages)
    finally:
        os.kill(pid, signal.SIGCONT)
    s.live.says("Audio is back")
    wait_until(lambda: jackd.peers("listener:midi") and jackd.peers("player:out"), "connections")
    s.player.play(line([36]))
    assert started(s.listener.messages)[-1] == 36
