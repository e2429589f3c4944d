"""A tracker that reports as it goes: NMEA 0183, gpsd or ADS-B in SBS-1 form."""

import queue
import threading
from collections.abc import Callable
from dataclasses import replace

from isarlab.core import Fix, IsarlabError
from isarlab.drivers._connection import Connection, LinkError
from isarlab.drivers._link import SerialLink
from isarlab.formats.foreign import GpsdReader, NmeaReader, SbsReader, SentenceReader

TRACKERS = ("nmea", "gpsd", "sbs")


class LiveTracker:
    """Listens on its own thread, and connects again if the line drops. `utc_s` stamps what has no time."""

    def __init__(
        self, kind: str, connection: Connection, utc_s: Callable[[], float], heading_deg: float | None
    ) -> None:
        readers: dict[str, SentenceReader] = {"nmea": NmeaReader(heading_deg), "gpsd": GpsdReader(), "sbs": SbsReader()}
        networked = "://" not in connection.address and connection.address.rpartition(":")[2].isdigit()
        self._connection = replace(connection, address=f"socket://{connection.address}") if networked else connection
        self._kind, self._reader, self._utc_s = kind, readers[kind], utc_s
        self._news: queue.SimpleQueue[Fix | IsarlabError] = queue.SimpleQueue()
        self._closing = threading.Event()
        self.bad_lines = 0
        self._thread = threading.Thread(target=self._listen, args=[self._connect()], daemon=True)
        self._thread.start()

    def new_fixes(self) -> list[Fix]:
        fixes = []
        while not self._news.empty():
            if isinstance(item := self._news.get(), IsarlabError):
                raise item
            fixes.append(item)
        return fixes

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _connect(self) -> SerialLink:
        link = SerialLink(self._connection, 4800)
        if self._kind == "gpsd":
            link.write(b'?WATCH={"enable":true,"json":true};\n')
        return link

    def _listen(self, link: SerialLink) -> None:
        while not self._closing.is_set():
            try:
                line = (link.poll_line(0.1) or b"").decode("ascii", "replace").strip()
                if line and (fix := self._reader.read(line, self._utc_s())):
                    self._news.put(fix)
            except LinkError:
                link.close()
                link = self._reconnected(link)
            except IsarlabError as error:
                self._news.put(error)
            except ValueError:
                self.bad_lines += 1
        link.close()

    def _reconnected(self, old: SerialLink) -> SerialLink:
        while not self._closing.wait(0.2):
            try:
                return self._connect()
            except LinkError:
                continue
        return old
