"""The files of the page, which the panel and the editor share."""

from pathlib import Path

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

PAGE = Path(__file__).with_name("page")
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_routes(opening: str, token: str) -> list[Route]:
    """`opening` is the file for the bare address. These routes come after all others."""
    files = {file.name: file.read_bytes() for file in PAGE.iterdir() if file.suffix in TYPES}
    files[opening] = files[opening].replace(b"TOKEN", token.encode())

    async def send(request: Request) -> Response:
        name = request.path_params.get("name", opening)
        if name not in files:
            return PlainTextResponse("There is no such file.", 404)
        return Response(files[name], media_type=TYPES[Path(name).suffix])

    return [Route("/", send), Route("/{name}", send)]
