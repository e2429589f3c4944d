"""A SCPI conversation: queries, binary blocks and the error queue."""

from contextlib import suppress

from isarlab.core import InstrumentError
from isarlab.drivers._connection import LinkError
from isarlab.drivers._link import Link

_LONGEST_ERROR_QUEUE = 100
_SLOWEST_BYTES_S = 100e3


class Scpi:
    """Several commands given together go as one message."""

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

    def raise_errors(self, after: str) -> None:
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            entry = self.query("SYST:ERR?")
            code, comma, _ = entry.partition(",")
            if not (comma and code.strip().lstrip("+-").isdigit()):
                raise LinkError(f"{self.link.address} answered SYST:ERR? with {entry!r:.60}, out of step")
            if int(code) == 0:
                break
            errors.append(entry)
        if errors:
            raise InstrumentError(f"{self.link.address} reports {'; '.join(errors[:3])} after {after}")

    def block(self, *commands: str, size: int) -> bytes:
        """A block of `size` bytes, read by its length, as the payload may hold any byte."""
        self.send(*commands)
        mark = self.link.read_exactly(1)
        while mark in b"\r\n":  # The end of the block before, which not every instrument sends.
            mark = self.link.read_exactly(1)
        digits = self.link.read_exactly(1)
        if mark != b"#" or not digits.isdigit():
            raise LinkError(f"{self.link.address} did not answer {commands[-1]} with binary data")
        stated = self.link.read_exactly(int(digits)) if int(digits) else str(size).encode()
        if not stated.isdigit() or int(stated) != size:
            raise LinkError(
                f"{self.link.address} sent {stated.decode('ascii', 'replace')} bytes for {commands[-1]} where {size} "
                "were due; was a setting changed on its panel?"
            )
        payload = self.link.read_exactly(size, size / _SLOWEST_BYTES_S)
        if not self.link.is_stream:
            # Message-based buses count an unread terminator as an interrupted query.
            with suppress(LinkError):
                self.link.poll_line(0.1)
        return payload
