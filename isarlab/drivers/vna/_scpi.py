"""A SCPI conversation: queries, arrays and the error queue."""

from contextlib import suppress

import numpy as np

from isarlab.core import InstrumentError, Real
from isarlab.drivers._connection import LinkError
from isarlab.drivers._link import Link

_LONGEST_ERROR_QUEUE = 100
_SLOWEST_BYTES_S = 100e3
_BYTES_IN_A_TEXT_NUMBER = 20


class Scpi:
    """Speaks SCPI over a link. Several commands given together go as one message."""

    def __init__(self, link: Link) -> None:
        self.link = link

    def send(self, *commands: str) -> None:
        rooted = [command if command.startswith("*") else f":{command}" for command in commands[1:]]
        self.link.write(";".join([commands[0], *rooted]).encode("ascii") + b"\n")

    def query(self, *commands: str, extra_s: float = 0.0) -> str:
        self.send(*commands)
        return self.link.read_line(commands[-1], extra_s)

    def number(self, query: str) -> float:
        return self.link.number(self.query(query), query)

    def command(self, *commands: str) -> None:
        """Sends each in turn, and raises at the first that the instrument refuses."""
        for command in commands:
            # Two messages, since a refused command takes the rest of its message with it.
            self.send(command)
            self.raise_errors(command)

    def offer(self, *commands: str) -> bool:
        """For commands that only some models have. Returns whether all were taken."""
        taken = True
        for command in commands:
            self.send(command)
            taken &= not self.errors()
        return taken

    def ask_if_known(self, query: str, identity: str) -> str | None:
        """An unknown query gets no reply. On a socket, the reply to a known one that follows it shows that at once."""
        self.send(query)
        if self.link.is_stream:
            if (reply := self.query("*IDN?")) != identity:
                self.link.read_line("*IDN?")
        else:
            reply = (self.link.poll_line(self.link.timeout_s / 3) or b"").decode("ascii", "replace").strip()
        return None if self.errors() or reply in ("", identity) else reply

    def errors(self) -> list[str]:
        """Empties the queue."""
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            entry = self.query("SYST:ERR?")
            if self._is_no_error(entry):
                break
            errors.append(entry)
        return errors

    def raise_errors(self, after: str) -> None:
        if errors := self.errors():
            raise InstrumentError(f"{self.link.address} reports {'; '.join(errors[:3])} after {after}")

    def array(self, *commands: str, count: int, number_type: str = "<f8") -> Real:
        """That many numbers: as a binary block, or as text from software that has no binary on this link."""
        self.send(*commands)
        mark = self.link.read_exactly(1)
        while mark in b"\r\n":  # The end of the block before, which not every instrument sends.
            mark = self.link.read_exactly(1)
        if mark == b"#":
            return np.frombuffer(self._block(commands[-1], count * np.dtype(number_type).itemsize), number_type)
        rest = self.link.read_line(commands[-1], count * _BYTES_IN_A_TEXT_NUMBER / _SLOWEST_BYTES_S)
        try:
            return np.array((mark.decode("ascii") + rest).split(","), float).reshape(count)
        except ValueError:
            raise LinkError(f"{self.link.address} did not answer {commands[-1]} with {count} numbers") from None

    def _block(self, about: str, size: int) -> bytes:
        """Read by its length, as the payload may hold any byte."""
        digits = self.link.read_exactly(1)
        if not digits.isdigit():
            raise LinkError(f"{self.link.address} did not answer {about} with binary data")
        stated = self.link.read_exactly(int(digits)) if int(digits) else str(size).encode()
        if not stated.isdigit() or int(stated) != size:
            raise LinkError(
                f"{self.link.address} sent {stated.decode('ascii', 'replace')} bytes for {about} where {size} "
                "were due; was a setting changed on its panel?"
            )
        payload = self.link.read_exactly(size, size / _SLOWEST_BYTES_S)
        if not self.link.is_stream:
            # Message-based buses count an unread terminator as an interrupted query.
            with suppress(LinkError):
                self.link.poll_line(0.1)
        return payload

    def _is_no_error(self, entry: str) -> bool:
        code, comma, _ = entry.partition(",")
        if not (comma and code.strip().lstrip("+-").isdigit()):
            raise LinkError(f"{self.link.address} answered SYST:ERR? with {entry!r:.60}, out of step")
        return int(code) == 0
