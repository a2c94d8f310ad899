"""Keeps out all but the page that was given the address, since that page can load native code."""

import secrets
import time
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

REQUESTS_A_SECOND, REQUEST_BURST = 20, 400  # loading the page takes about eighty
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; "
    "connect-src 'self' ws://{host}; base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


class Allowance:
    def __init__(self, per_second: float, burst: float) -> None:
        self._per_second, self._burst = per_second, burst
        self._left, self._counted_at = burst, time.monotonic()

    def spend(self) -> bool:
        now = time.monotonic()
        self._left = min(self._burst, self._left + (now - self._counted_at) * self._per_second)
        self._counted_at, can = now, self._left >= 1
        self._left -= can
        return can


class Guard:
    """The token comes as `?token=`, or as the path's first step, which relative links keep.

    It is not a cookie, since those reach every other port of this computer too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        names = ("127.0.0.1", "localhost")
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())
        self._allowance = Allowance(REQUESTS_A_SECOND, REQUEST_BURST)

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())

    def _refusal(self, scope: Scope, has_token: bool) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        hosts, origins = headers.getlist("host"), headers.getlist("origin")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return 403, "This page answers only at the address that plugin-bridge printed."
        if any(origin != f"http://{hosts[0]}" for origin in origins):
            return 403, "Other sites may not use this page."
        if not has_token:
            return 403, "Open the whole address that was printed. It is new at each start."
        return None if self._allowance.spend() else (429, "Too many requests. Wait a moment.")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        first, _, rest = scope["path"].lstrip("/").partition("/")
        is_in_path = self._is_token(first)
        given = parse_qs(scope["query_string"].decode("latin-1")).get("token", [""])[0]
        refusal = self._refusal(scope, is_in_path or self._is_token(given))

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = POLICY.format(host=Headers(scope=scope)["host"])
                MutableHeaders(scope=message).update(HEADERS | {"Content-Security-Policy": policy})
            await send(message)

        if refusal is None:
            path = f"/{rest}" if is_in_path else scope["path"]
            await self._app({**scope, "path": path}, receive, send_guarded)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)
