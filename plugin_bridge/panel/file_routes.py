"""What the server answers about a dropped recording. One is kept, and one job runs at a time."""

import asyncio
import secrets
from collections.abc import Callable
from typing import Any

from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from plugin_bridge.background import in_background
from plugin_bridge.engine.files.second_pass.edits import Edits, edits_from
from plugin_bridge.errors import BridgeError
from plugin_bridge.files import using_temporary_folder
from plugin_bridge.panel import dropped
from plugin_bridge.panel.dropped import Dropped
from plugin_bridge.panel.mailbox import Mailbox

UPLOAD_LIMIT_S = 120
GONE = "That recording is no longer open. Drop it again."


def _edits(request: Request) -> Edits:
    given = request.query_params
    try:
        return edits_from(
            sensitivity=float(given.get("sensitivity", 0.5)),
            shortest_ms=float(given.get("shortest", 0)),
            notes=(int(given.get("lowest", 0)), int(given.get("highest", 127))),
            tempo=given.get("tempo"),
            quantise=given.get("quantise") or None,
            strength=float(given.get("strength", 1)),
            key=given.get("key") or None,
        )
    except BridgeError as error:
        raise BridgeError(str(error).removeprefix("--")) from None
    except ValueError:
        raise BridgeError("The request was not understood. Load the page again.") from None


async def _is_received(request: Request, recording: Dropped) -> bool:
    """False if it is too large."""
    size = int(request.headers.get("content-length", 0))
    with using_temporary_folder(), recording.upload.open("wb") as file:
        async for piece in request.stream():
            if max(size, file.tell() + len(piece)) > dropped.LARGEST_BYTES:
                return False
            file.write(piece)
    return True


async def _slowly(work: Callable[[], Any]) -> Any:
    return await asyncio.wrap_future(in_background(work))


class FileRoutes:
    def __init__(self, mailbox: Mailbox) -> None:
        self._mailbox, self._is_converting, self._turn = mailbox, False, asyncio.Lock()
        self._open: dict[str, Dropped] = {}
        self.routes = [
            Route("/transcribe", self._transcribe, methods=["POST"]),
            Route("/takes/{take}/{part}", self._part),
        ]

    async def _convert(self, request: Request, recording: Dropped) -> Response:
        preset, keeps_tuning = self._mailbox.for_files
        if not await asyncio.wait_for(_is_received(request, recording), UPLOAD_LIMIT_S):
            megabytes = dropped.LARGEST_BYTES // 10**6
            error = f"{recording.name}: is over {megabytes} MB. {dropped.ADVICE}"
            return JSONResponse({"error": error}, 413)
        shown, take = (
            await _slowly(lambda: recording.open(preset, keeps_tuning)),
            secrets.token_hex(8),
        )
        async with self._turn:
            for earlier in self._open.values():
                earlier.close()
            self._open = {take: recording}
        return JSONResponse(shown | {"take": take})

    async def _transcribe(self, request: Request) -> Response:
        if self._is_converting:
            return JSONResponse({"error": "Another file is being converted. Wait for it."}, 429)
        recording = Dropped(request.query_params.get("name", "recording")[-200:])
        self._is_converting = True
        try:
            return await self._convert(request, recording)
        except BridgeError as error:  # the request was right, and this is its answer
            return JSONResponse({"error": str(error)})
        except (OSError, ClientDisconnect):
            error_text = f"{recording.name}: did not arrive whole. Drop it again."
            return JSONResponse({"error": error_text}, 400)
        finally:
            self._is_converting = False
            if recording not in self._open.values():
                recording.close()

    async def _part(self, request: Request) -> Response:
        part = request.path_params["part"]
        async with self._turn:
            recording = self._open.get(request.path_params["take"])
            if recording is None or part not in ("audio", "notes", "midi"):
                return JSONResponse({"error": GONE}, 404)
            if part == "audio":
                return FileResponse(recording.playable, media_type="audio/wav")
            try:
                edits = _edits(request)
            except BridgeError as error:
                return JSONResponse({"error": str(error)}, 200 if part == "notes" else 400)
            if part == "notes":
                return JSONResponse(await _slowly(lambda: recording.arranged(edits)))
            return Response(await _slowly(lambda: recording.midi(edits)), media_type="audio/midi")
