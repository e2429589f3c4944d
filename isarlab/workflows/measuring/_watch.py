"""The live page's server. It is a process of its own that only reads the journal, so it cannot delay a sweep."""

import json
import os
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path
from typing import Any

_SHORTEST_REDRAW_S = 1.0


@contextmanager
def watching(run: Path, give_address: Callable[[str], None]) -> Iterator[None]:
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, "-m", __name__, str(run)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | one_thread
    ) as server:
        assert server.stdout is not None
        give_address(f"http://127.0.0.1:{int(server.stdout.readline())}/")
        try:
            yield
        finally:
            server.kill()


class _View:
    """What the page shows. Pictures are drawn when asked for, and no more often than they can be afforded."""

    def __init__(self, run: Path) -> None:
        self._run, self._lock = run, threading.Lock()
        self._pictures: dict[str, bytes] = {}
        self._next_redraw_s = 0.0

    def content(self, path: str) -> tuple[str, bytes] | None:
        from isarlab.reports import live_page

        if path == "/":
            return "text/html; charset=utf-8", live_page(self._run.name)
        if path == "/status":
            return "application/json", json.dumps(self._status()).encode()
        if path not in ("/profile.png", "/image.png"):
            return None
        with self._lock:
            if (start_s := time.monotonic()) > self._next_redraw_s:
                self._redraw()
                self._next_redraw_s = time.monotonic() + max(_SHORTEST_REDRAW_S, 2 * (time.monotonic() - start_s))
            return ("image/png", self._pictures[path]) if path in self._pictures else None

    def _status(self) -> dict[str, Any]:
        from isarlab.core import IsarlabError
        from isarlab.formats.native import Journal, journal_path

        with suppress(IsarlabError), closing(Journal(journal_path(self._run))) as journal:
            pulses = journal.pulses()
            times_s = [journal.sweep(pulse)[1]["time_s"] for pulse in pulses[-9:]]
            steps_s = sorted(later - earlier for earlier, later in pairwise(times_s))
            left_s = steps_s[len(steps_s) // 2] * (journal.shape[1] - len(pulses)) if steps_s else None
            return {
                "done": len(pulses),
                "total": journal.shape[1],
                "left_s": left_s,
                "faults": journal.notes("fault")[-3:],
            }
        return {"done": 0, "total": None, "left_s": None, "faults": []}

    def _redraw(self) -> None:
        from isarlab.core import IsarlabError
        from isarlab.formats import load
        from isarlab.pipeline import form_image
        from isarlab.processing.imaging import range_profiles
        from isarlab.reports import image_figure, latest_profile_figure, png

        with suppress(IsarlabError):  # Too few sweeps so far.
            capture = load(self._run)
            self._pictures["/profile.png"] = png(latest_profile_figure(capture, range_profiles(capture)))
            self._pictures["/image.png"] = png(image_figure(form_image(capture), "The image so far", 40))


def _serve(run: Path) -> None:
    view = _View(run)

    class Handler(BaseHTTPRequestHandler):
        timeout = 30

        def do_GET(self) -> None:
            # Another name for this address would be a foreign page, rebinding its DNS to read ours.
            if self.headers.get("Host", "").rpartition(":")[0] not in ("127.0.0.1", "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif (found := view.content(self.path.partition("?")[0])) is None:
                self.send_error(HTTPStatus.NOT_FOUND)
            else:
                self.send_response(HTTPStatus.OK)
                for header in (
                    ("Content-Type", found[0]),
                    ("Content-Length", str(len(found[1]))),
                    ("Cache-Control", "no-store"),
                ):
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(found[1])

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with suppress(KeyboardInterrupt):
        sys.stdin.read()  # Ends when the run's process does, however that goes.
    os._exit(0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115 - request logs would break the run's progress bar
    _serve(Path(sys.argv[1]))
