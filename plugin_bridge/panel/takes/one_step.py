"""Routes for programs: a recording is converted in one request, and options come as a query."""

import asyncio
from functools import partial

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from plugin_bridge.engine.files.second_pass.edits import Edits, edits_from
from plugin_bridge.errors import BridgeError
from plugin_bridge.panel.takes import shelf
from plugin_bridge.panel.takes.document import Document
from plugin_bridge.panel.takes.routes import NOT_UNDERSTOOD, Answer, TakeRoutes, answering, slowly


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
        raise BridgeError(NOT_UNDERSTOOD) from None


async def _transcribe(takes: TakeRoutes, request: Request) -> Answer:
    take = await takes.receive(request)
    await asyncio.shield(asyncio.wrap_future(takes.desk.hear(take)))
    if error := takes.desk.error_of(take):
        raise BridgeError(error)
    opened = takes.desk.opened(take)
    return (
        opened.about | await slowly(partial(opened.arranged, Document(), Edits())) | {"take": take}
    )


async def _part(takes: TakeRoutes, request: Request) -> Response:
    take, part = request.path_params["take"], request.path_params["part"]
    try:
        opened, settings = takes.desk.opened(take), shelf.read(take).document.settings
    except BridgeError:
        opened = None
    if opened is None or part not in ("notes", "midi"):
        return JSONResponse({"error": shelf.GONE}, 404)
    try:
        asked = Document(settings=settings), _edits(request)
    except BridgeError as error:
        return JSONResponse({"error": str(error)}, 200 if part == "notes" else 400)
    if part == "notes":
        return JSONResponse(await slowly(partial(opened.arranged, *asked)))
    return Response(await slowly(partial(opened.written, "mid", *asked)), media_type="audio/midi")


def one_step_routes(takes: TakeRoutes) -> list[Route]:
    return [
        Route("/transcribe", answering(partial(_transcribe, takes)), methods=["POST"]),
        Route("/takes/{take}/{part}", answering(partial(_part, takes))),
    ]
