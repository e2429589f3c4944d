"""A strict SCPI parser. An unknown header or a bad argument queues an error, and a bad query gets no reply."""

import math
import re
import socket
import threading
from collections.abc import Callable

import numpy as np

from isarlab.core import Real
from isarlab.sim_hardware.instruments._server import lines

Reply = str | bytes | None
Handler = Callable[..., Reply]

_SUFFIXES = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "S": 1.0, "MS": 1e-3, "DBM": 1.0}
_QUEUE_LENGTH = 100


class ScpiError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(text)
        self.code = code


class ScpiInstrument:
    """Subclasses register headers as manuals write them: 'SENSe1:BWIDth[:RESolution]?'.

    A 1 is a suffix that may be left out. A # is any number, passed to the handler before the arguments.
    """

    error_format = '{:+d},"{}"'
    no_error = "No error"

    def __init__(self, identity: str, error_queue: bool = True) -> None:
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self.errors: list[ScpiError] = []
        self._lock = threading.Lock()
        self.number_type = ""
        """'f4' or 'f8' for binary blocks; empty for text."""
        self.byte_order = ">"
        self.on("*IDN?", lambda: identity)
        self.on("*CLS", self.errors.clear)
        if error_queue:
            self.on("SYSTem:ERRor[:NEXT]?", self._pop_error)

    def on(self, header: str, handler: Handler) -> None:
        """A later handler takes the place of an earlier one."""
        self._handlers.insert(0, (_pattern(header), handler))

    def fixed(self, header: str, word: str) -> None:
        """A setting of which only one value is modelled."""

        def accept(text: str) -> None:
            choice(text.strip("'\""), word)

        self.on(header, accept)
        self.on(f"{header}?", lambda: _short(word))

    def converse(self, connection: socket.socket) -> None:
        for line in lines(connection):
            if reply := self.answer(line):
                self.send(connection, reply)

    def send(self, connection: socket.socket, reply: bytes) -> None:
        connection.sendall(reply)

    def answer(self, message: str) -> bytes:
        replies, path = [], ""
        with self._lock:
            for unit in filter(None, _split(message, ";")):
                header, _, arguments = unit.partition(" ")
                if not header.startswith("*"):
                    # Without a leading colon, a header goes on from the one before it.
                    header = header if header.startswith(":") else f"{path}:{header}"
                    path = header.rpartition(":")[0]
                try:
                    reply = self._run(header, _split(arguments, ",") if arguments.strip() else [])
                except ScpiError as error:
                    self.errors[_QUEUE_LENGTH - 1 :] = [error]
                    break
                if reply is not None:
                    replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def numbers(self, values: Real) -> Reply:
        """An array, in the data format that is set."""
        if not self.number_type:
            return ",".join(f"{value:+.11E}" for value in values)
        payload = np.asarray(values, self.byte_order + self.number_type).tobytes()
        return f"#{len(str(len(payload)))}{len(payload)}".encode() + payload

    def _run(self, header: str, arguments: list[str]) -> Reply:
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(header):
                try:
                    return handler(*(int(number or 1) for number in match.groups()), *arguments)
                except TypeError:
                    raise ScpiError(-109, "Missing or extra parameter") from None
        raise ScpiError(-113, "Undefined header")

    def _pop_error(self) -> str:
        error = self.errors.pop(0) if self.errors else ScpiError(0, self.no_error)
        return self.error_format.format(error.code, error)


def number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Clamped in silence, as instruments do."""
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)", text.upper())
    if match is None or match[2] not in _SUFFIXES:
        raise ScpiError(-104, "Data type error")
    return min(max(float(match[1]) * _SUFFIXES[match[2]], low), high)


def choice(text: str, *words: str) -> str:
    """The short form of the one of `words` that the text names."""
    for word in words:
        if text.upper() in (word.upper(), _short(word)):
            return _short(word)
    raise ScpiError(-224, "Illegal parameter value")


def switch(text: str) -> bool:
    return choice(text, "ON", "OFF", "1", "0") in ("ON", "1")


def quoted(text: str) -> str:
    if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
        raise ScpiError(-151, "Invalid string data")
    return text[1:-1]


def _short(word: str) -> str:
    return re.sub("[a-z]", "", word)


def _split(text: str, separator: str) -> list[str]:
    return [piece.strip() for piece in re.findall(rf"""(?:'[^']*'|"[^"]*"|[^{separator}])+""", text)]


def _pattern(header: str) -> re.Pattern[str]:
    if header.startswith("*"):
        return re.compile(re.escape(header), re.IGNORECASE)
    pieces = []
    for optional, word, suffix in re.findall(r"(\[?):?([A-Za-z]+)([1#]?)\]?", header):
        node = f":(?:{word}|{_short(word)})" + {"": "", "1": "1?", "#": r"(\d*)"}[suffix]
        pieces.append(f"(?:{node})?" if optional else node)
    return re.compile("".join(pieces) + r"\?" * header.endswith("?"), re.IGNORECASE)
