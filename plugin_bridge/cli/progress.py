"""Progress bars, shown only on a terminal."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from plugin_bridge.cli import signals
from plugin_bridge.once import once


@once
def _bars() -> Any:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    return Progress(
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=Console().is_terminal,
    )


@contextmanager
def _bar(title: str) -> Iterator[Callable[[float], None]]:
    bars = _bars()
    task = bars.add_task(title, total=1)
    bars.start()
    try:
        yield lambda share: bars.update(task, completed=share)
    finally:
        bars.remove_task(task)
        if not bars.tasks and not bars.disable:
            bars.stop()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. Any signal to stop unwinds the block."""
    with signals.on_stop(signals.interrupt), _bar(title) as advance:
        yield advance


class _CompilingBar(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._shown = ExitStack()
        self._advance: Callable[[float], None] | None = None

    def emit(self, record: Any) -> None:
        self._advance = self._advance or self._shown.enter_context(_bar("Compiling"))
        self._advance(record.share)
        if record.share == 1:
            self._shown.close()
            self._advance = None


@once
def show_compiling() -> None:
    logger = logging.getLogger("plugin_bridge.compiling")
    logger.addHandler(_CompilingBar())
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
