from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.jack_rig import Listener, Player
from tests.support.running import running, wait_until


@pytest.fixture
def stage(jackd):
    """`stage(*arguments)` starts `live` on JACK between a player and a listener."""
    player = Player(jackd)
    listener = Listener(jackd, player=player)
    with ExitStack() as stack:

        def start(*arguments, preset="bass", **options):
            ends = ("--input", "player:out", "--midi-out", "listener", "--midi-in", "pedals")
            live = stack.enter_context(running("live", "-p", preset, *ends, *arguments, **options))
            live.says("dropped")
            wait_until(lambda: jackd.peers("listener:midi"), "the connection")
            return SimpleNamespace(live=live, player=player, listener=listener)

        yield start
