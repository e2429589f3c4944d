"""A read-only web server on loopback. No part of a request is ever taken as a file's name."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, TypeAlias
from urllib.parse import parse_qsl

from isarlab.core import InputError, IsarlabError
from isarlab.workflows.viewer._query import Query

Route: TypeAlias = Callable[[Query], bytes | dict[str, Any]]

_KINDS = {"": "text/html; charset=utf-8", "js": "text/javascript; charset=utf-8", "png": "image/png"}
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; style-src 'unsafe-inline'; img-src 'self' data: blob:",
}


@contextmanager
def serving(routes: Mapping[str, Route], port: int = 0) -> Iterator[str]:
    """Gives the address. A route answers with a file's content, or with what is to be sent as JSON."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 30

        def do_GET(self) -> None:
            path, _, query = self.path.partition("?")
            # Another name for this address would be a foreign page, rebinding its DNS to read ours.
            if self.headers.get("Host", "").partition(":")[0] not in ("127.0.0.1", "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif path not in routes:
                self.send_error(HTTPStatus.NOT_FOUND)
            else:
                try:
                    status, answer = HTTPStatus.OK, routes[path](Query(dict(parse_qsl(query))))
                except (IsarlabError, MemoryError) as error:
                    is_file = path.endswith(".png")
                    status = HTTPStatus.NOT_FOUND if is_file else HTTPStatus.BAD_REQUEST
                    answer = {"error": str(error) or "there is too little memory for that"}
                kind = _KINDS[path.partition(".")[2]] if isinstance(answer, bytes) else "application/json"
                self._send(status, kind, answer if isinstance(answer, bytes) else json.dumps(answer).encode())

        def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
            with suppress(ConnectionError):  # The page was closed.
                self.send_response(status)
                for header in (_HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}).items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_: Any) -> None:
            """A line for each request would break a run's progress bar."""

    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot serve on port {port}: {error}; choose another, or 0 for any") from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
