"""Plays an instrument's side of a conversation back, so that a log from real hardware becomes a test."""

import json
import socket
from collections.abc import Iterable
from typing import Self


class Replay:
    """Expects exactly these bytes, and gives these replies. `left` holds the exchanges that have not happened."""

    def __init__(self, *exchanges: tuple[bytes, bytes]) -> None:
        self.left = list(exchanges)

    @classmethod
    def of_transcript(cls, lines: Iterable[str], role: str) -> Self:
        exchanges = [(b"", b"")]
        for entry in map(json.loads, lines):
            if entry["role"] == role:
                data = entry["data"].encode("latin-1")
                if entry["way"] == ">":
                    exchanges.append((data, b""))
                else:
                    exchanges[-1] = exchanges[-1][0], exchanges[-1][1] + data
        return cls(*exchanges)

    def converse(self, connection: socket.socket) -> None:
        heard = b""
        while data := connection.recv(4096):
            heard += data
            while self.left and heard.startswith(self.left[0][0]):
                expected, reply = self.left.pop(0)
                heard = heard[len(expected) :]
                connection.sendall(reply)
