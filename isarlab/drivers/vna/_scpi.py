"""A SCPI conversation: queries, binary blocks and the error queue."""

from contextlib import suppress

import numpy as np

from isarlab.core._arrays import Real
from isarlab.core._errors import InstrumentError
from isarlab.drivers._link import Link, LinkError

REPLY_TIMEOUT_S = 3.0
_LONGEST_ERROR_QUEUE = 100
_SLOWEST_BYTES_S = 100e3


class Scpi:
    """On a socket, a query sent after a bare command waits some 40 ms for an ACK; so a sweep joins them in one."""

    def __init__(self, link: Link, is_socket: bool = True) -> None:
        self.link = link
        self._is_socket = is_socket

    def query(self, *commands: str, timeout_s: float = REPLY_TIMEOUT_S) -> str:
        self.send(*commands)
        while True:
            line = self.link.read_until(b"\n", timeout_s)
            if line is None:
                raise LinkError(
                    f"{self.link.address} did not answer {commands[-1]} within {timeout_s:.3g} s; "
                    "check that it is this kind of instrument and that no other program holds it"
                )
            if line.strip():  # A blank line is the end of the block before.
                return line.decode("ascii", "replace").strip()

    def number(self, query: str) -> float:
        reply = self.query(query)
        try:
            return float(reply)
        except ValueError:
            raise LinkError(f"{self.link.address} answered {query} with {reply!r:.60}, not a number") from None

    def command(self, *commands: str) -> None:
        """Sends each in turn, and raises at the first that the instrument refuses."""
        for command in commands:
            # Two messages, since a refused command takes the rest of its message with it.
            self.send(command)
            self.raise_queued_errors(command)

    def raise_queued_errors(self, after: str) -> None:
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            entry = self.query("SYST:ERR?")
            code, comma, _ = entry.partition(",")
            if not (comma and code.strip().lstrip("+-").isdigit()):
                raise LinkError(
                    f"{self.link.address} answered SYST:ERR? with {entry!r:.60}; its replies are out of step"
                )
            if int(code) == 0:
                break
            errors.append(entry)
        if errors:
            raise InstrumentError(f"{self.link.address} reports {'; '.join(errors[:3])} after {after}")

    def block(self, *commands: str, count: int, dtype: str = "<f8") -> Real:
        """A definite-length block of `count` numbers, read by its length, as the payload may hold any byte."""
        self.send(*commands)
        mark = self.link.read_exactly(1, REPLY_TIMEOUT_S)
        while mark in b"\r\n":
            mark = self.link.read_exactly(1, REPLY_TIMEOUT_S)
        size = count * np.dtype(dtype).itemsize
        digits = self.link.read_exactly(1, REPLY_TIMEOUT_S)
        if mark != b"#" or not digits.isdigit():
            raise LinkError(f"{self.link.address} did not answer {commands[-1]} with binary data")
        stated = self.link.read_exactly(int(digits), REPLY_TIMEOUT_S) if int(digits) else str(size).encode()
        if not stated.isdigit() or int(stated) != size:
            raise LinkError(
                f"{self.link.address} sent {stated.decode('ascii', 'replace')} bytes for {commands[-1]} where {size} "
                "were due; was a setting changed on its panel?"
            )
        payload = self.link.read_exactly(size, REPLY_TIMEOUT_S + size / _SLOWEST_BYTES_S)
        if not self._is_socket:
            # Message-based buses count an unread terminator as an interrupted query. Not every instrument sends one.
            with suppress(LinkError):
                self.link.read_exactly(1, 0.1)
        return np.frombuffer(payload, dtype).astype(np.float64)

    def send(self, *commands: str) -> None:
        rooted = [command if command.startswith("*") else f":{command}" for command in commands[1:]]
        self.link.write(";".join([commands[0], *rooted]).encode("ascii") + b"\n")
