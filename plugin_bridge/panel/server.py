"""Runs the page's server on a thread, for this computer alone."""

import os
import secrets
import socket
import threading
from collections.abc import Callable

import uvicorn
from starlette.types import ASGIApp

from plugin_bridge.errors import BridgeError
from plugin_bridge.panel.guard import Guard

LOOPBACK = "127.0.0.1"
LARGEST_COMMAND_BYTES = 16_384
MOST_CONNECTIONS = 128
FAREWELL_S = 1


class Server:
    def __init__(self, app_for: Callable[[str], ASGIApp], port: int, flag: str) -> None:
        """`app_for` is given the token. `flag` is the option that chose the port."""
        try:
            listener = socket.create_server((LOOPBACK, port))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
            raise BridgeError(f"{flag} {port}: {reason}. Choose another, or none.") from None
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        settings = uvicorn.Config(
            Guard(app_for(token), token, port),
            loop="asyncio",
            ws="websockets-sansio",
            ws_max_size=LARGEST_COMMAND_BYTES,
            ws_per_message_deflate=False,
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=FAREWELL_S,
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            log_config=None,
            log_level="critical",
        )
        self._server = uvicorn.Server(settings)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(2 * FAREWELL_S)
