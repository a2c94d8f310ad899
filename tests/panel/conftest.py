from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.jack_rig import Listener, Player
from tests.support.panel import running_editor, running_panel


@pytest.fixture
def serve(tmp_path):
    """`serve(*arguments)` starts `live --panel`."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            running_panel(*arguments, cwd=tmp_path, **options)
        )


@pytest.fixture
def edit(tmp_path):
    """`edit(*arguments)` starts `edit`."""
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(running_editor(*arguments, cwd=tmp_path))


@pytest.fixture
def stage(jackd, serve, browse):
    """`stage(*arguments)` starts it between a player and a listener, and opens its page."""
    player, listener = Player(jackd), Listener(jackd)

    def start(*arguments):
        ends = ("--input", "player", "--output", "listener", "--midi-out", "listener")
        panel = serve(*ends, "--midi-in", "pedals", *arguments)
        return SimpleNamespace(
            panel=panel, live=panel.live, page=browse(panel), player=player, listener=listener
        )

    return start
