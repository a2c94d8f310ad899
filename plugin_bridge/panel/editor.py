"""The File tab on a page of its own, with no sound card and no live settings."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from starlette.applications import Starlette

from plugin_bridge.audio.files.reading import open_recording
from plugin_bridge.engine.tuning_fit import PresetCandidates
from plugin_bridge.panel.page_files import page_routes
from plugin_bridge.panel.server import Server
from plugin_bridge.panel.takes import shelf
from plugin_bridge.panel.takes.desk import Desk
from plugin_bridge.panel.takes.routes import TakeRoutes


def _shelved(path: Path, chosen: PresetCandidates) -> str:
    open_recording(path, lambda damage: None)  # so that a wrong name is told in the terminal
    with shelf.arriving() as copy:
        shutil.copyfile(path, copy)
        name = path.name.encode(errors="replace").decode()
        return shelf.add(copy, name, chosen.preset, chosen.keeps_tuning)


@contextmanager
def serving_editor(paths: Sequence[Path], chosen: PresetCandidates, port: int) -> Iterator[str]:
    """Gives its address, at which the first of `paths` opens."""
    with closing(Desk()) as desk:
        takes = [_shelved(path, chosen) for path in paths]
        routes = TakeRoutes(desk, lambda: (chosen.preset, chosen.keeps_tuning)).routes

        def app_for(token: str) -> Starlette:
            return Starlette(routes=routes + page_routes("editor.html", token))

        with closing(Server(app_for, port, "--port")) as server:
            for take in takes:
                desk.hear(take)
            yield server.address + (f"&take={takes[0]}" if takes else "")
