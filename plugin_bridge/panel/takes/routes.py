"""What the server answers about takes.

A refusal that a player can meet comes as an ordinary answer, with an `error` to show.
"""

import asyncio
import shutil
import tempfile
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field, ValidationError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from plugin_bridge.background import in_background
from plugin_bridge.chart.engraving import engrave
from plugin_bridge.chart.formats import FORMATS
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import using_temporary_folder
from plugin_bridge.panel.takes import shelf
from plugin_bridge.panel.takes.desk import Desk
from plugin_bridge.panel.takes.document import Document
from plugin_bridge.panel.takes.opened import ADVICE, ClosedError, Opened
from plugin_bridge.preset.schema import Preset

LARGEST_BYTES, LARGEST_DOCUMENT_BYTES = 200_000_000, 20_000_000
UPLOAD_LIMIT_S = 120
NOT_UNDERSTOOD = "The request was not understood. Load the page again."
Result = TypeVar("Result")
Answer = Response | dict[str, Any]


class TooLargeError(BridgeError):
    pass


class _Saving(BaseModel):
    document: Document
    revision: int
    writer: Annotated[str, Field(min_length=1, max_length=64)]


async def slowly(work: Callable[[], Result]) -> Result:
    return await asyncio.wrap_future(in_background(work))


def answering(handle: Callable[[Request], Awaitable[Answer]]) -> Callable[[Request], Any]:
    async def answer(request: Request) -> Response:
        try:
            found = await handle(request)
        except BridgeError as error:
            is_outdated = isinstance(error, shelf.StaleError | ClosedError)
            refusal = {"error": str(error), "is_outdated": is_outdated}
            return JSONResponse(refusal, 413 if isinstance(error, TooLargeError) else 200)
        except (ValidationError, ClientDisconnect):
            return JSONResponse({"error": NOT_UNDERSTOOD}, 400)
        return found if isinstance(found, Response) else await slowly(partial(JSONResponse, found))

    return answer


async def _receive(request: Request, write: Callable[[bytes], object], most: int) -> bool:
    """False if it is too large."""
    promised, size = int(request.headers.get("content-length", 0)), 0
    async for piece in request.stream():
        size += len(piece)
        if max(promised, size) > most:
            return False
        write(piece)
    return True


class TakeRoutes:
    def __init__(self, desk: Desk, settings: Callable[[], tuple[Preset, bool]]) -> None:
        """`settings` gives those for a new take, and whether their tuning is the user's."""
        self.desk, self._settings, self._engraving = desk, settings, asyncio.Lock()
        self._pages: dict[Path, tuple[int, Path, int]] = {}  # their revision, folder and number
        self.routes = [
            Route(f"/takes{path}", answering(handle), methods=[method])
            for method, path, handle in (
                ("GET", "", self._list),
                ("POST", "", self._add),
                ("GET", "/{take}", self._about),
                ("PUT", "/{take}", self._save),
                ("DELETE", "/{take}", self._remove),
                ("POST", "/{take}/open", self._open),
                ("POST", "/{take}/cancel", self._cancel),
                ("GET", "/{take}/arranged", self._arranged),
                ("GET", "/{take}/audio", self._audio),
                ("GET", "/{take}/as/{ending}", self._download),
                ("GET", "/{take}/pages", self._count_pages),
                ("GET", "/{take}/pages/{number:int}", self._page),
            )
        ]

    async def _list(self, _: Request) -> Answer:
        return {"takes": await slowly(self.desk.listed)}

    async def receive(self, request: Request) -> str:
        name = request.query_params.get("name", "recording")[-200:]
        preset, keeps_tuning = self._settings()
        with shelf.arriving() as upload:
            with upload.open("wb") as file:
                try:
                    receiving = _receive(request, file.write, LARGEST_BYTES)
                    fits = await asyncio.wait_for(receiving, UPLOAD_LIMIT_S)
                except TimeoutError:
                    raise BridgeError(f"{name}: did not arrive whole. Drop it again.") from None
            if not fits:
                raise TooLargeError(f"{name}: is over {LARGEST_BYTES // 10**6} MB. {ADVICE}")
            return await slowly(partial(shelf.add, upload, name, preset, keeps_tuning))

    async def _add(self, request: Request) -> Answer:
        take = await self.receive(request)
        await slowly(partial(self.desk.hear, take))
        return {"take": take}

    async def _open(self, request: Request) -> Answer:
        take = request.path_params["take"]
        if kind := request.query_params.get("as"):
            await slowly(partial(shelf.hear_as, take, kind))
            self.desk.stop(take)
        await slowly(partial(self.desk.hear, take))
        return {"take": take}

    async def _cancel(self, request: Request) -> Answer:
        await slowly(partial(self.desk.cancel, request.path_params["take"]))
        return {}

    async def _remove(self, request: Request) -> Answer:
        await slowly(partial(self.desk.remove, request.path_params["take"]))
        return {}

    async def _save(self, request: Request) -> Answer:
        body = bytearray()
        if not await _receive(request, body.extend, LARGEST_DOCUMENT_BYTES):
            raise TooLargeError("There are too many corrections to keep. Undo the last.")

        def save() -> int:
            own, take = _Saving.model_validate_json(body), request.path_params["take"]
            return shelf.save(take, own.document, own.revision, own.writer).revision

        return {"revision": await slowly(save)}

    async def _as_seen(self, request: Request) -> tuple[Opened, shelf.Kept]:
        """A page that names its revision gets nothing that another page has made."""
        take, seen = request.path_params["take"], request.query_params.get("revision")
        kept = await slowly(partial(shelf.read, take))
        opened = self.desk.opened(take)
        is_own = request.query_params.get("writer") == kept.writer
        if seen not in (None, str(kept.revision)) and not is_own:
            raise shelf.StaleError
        return opened, kept

    async def _about(self, request: Request) -> Answer:
        opened, kept = await self._as_seen(request)
        document = kept.document.model_dump(mode="json")
        return opened.about | {"document": document, "revision": kept.revision}

    async def _arranged(self, request: Request) -> Answer:
        opened, kept = await self._as_seen(request)
        shown = await slowly(lambda: opened.arranged(kept.document, kept.document.edits))
        return shown | {"revision": kept.revision}

    async def _audio(self, request: Request) -> Answer:
        playable = self.desk.opened(request.path_params["take"]).playable
        return FileResponse(playable, media_type="audio/wav")

    async def _download(self, request: Request) -> Answer:
        (opened, kept), ending = await self._as_seen(request), request.path_params["ending"]
        if ending not in FORMATS:
            raise BridgeError(NOT_UNDERSTOOD)
        content = await slowly(lambda: opened.written(ending, kept.document, kept.document.edits))
        return Response(content, media_type="application/octet-stream")

    def _engrave(self, opened: Opened, kept: shelf.Kept) -> int:
        revision, folder, count = self._pages.get(opened.folder, (-1, None, 0))
        if revision != kept.revision:
            musicxml = opened.written("musicxml", kept.document, kept.document.edits)
            with using_temporary_folder():
                score = Path(tempfile.mkdtemp(dir=opened.folder), "score.musicxml")
                score.write_bytes(musicxml)
            count = engrave(score)
            self._pages[opened.folder] = kept.revision, score.parent, count
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
        return count

    async def _count_pages(self, request: Request) -> Answer:
        async with self._engraving:
            opened, kept = await self._as_seen(request)
            count = await slowly(partial(self._engrave, opened, kept))
        return {"pages": count, "revision": kept.revision}

    async def _page(self, request: Request) -> Answer:
        opened, number = (
            self.desk.opened(request.path_params["take"]),
            request.path_params["number"],
        )
        _, folder, count = self._pages.get(opened.folder, (-1, None, 0))
        if not (folder and 1 <= number <= count):
            raise ClosedError
        with using_temporary_folder():
            return Response((folder / f"{number}.svg").read_bytes(), media_type="image/svg+xml")
