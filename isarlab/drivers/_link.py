"""Byte transports, apart from what is said over them."""

import socket
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any

from isarlab.core import InstrumentError
from isarlab.drivers._connection import Connection, LinkError

_LONGEST_LINE = 1 << 26


class Link(ABC):
    """Bytes to and from an instrument, with time-outs and the transcript. A failure raises LinkError."""

    is_stream = True
    """False on a bus that carries whole messages, such as GPIB."""
    failed = False

    def __init__(self, connection: Connection) -> None:
        self.address, self.timeout_s = connection.address, connection.timeout_s
        self._record = connection.record or (lambda *_: None)

    def write(self, data: bytes) -> None:
        self._record(">", data)
        self._write(data)

    def poll_line(self, timeout_s: float, end: bytes = b"\n") -> bytes | None:
        """Up to and including `end`, or None if that has not come in time."""
        data = self._read_until(end, timeout_s)
        if data is not None:
            self._record("<", data)
        return data

    def read_line(self, about: str, extra_s: float = 0.0, end: bytes = b"\n") -> str:
        """The next line that is not blank, stripped."""
        while True:
            line = self.poll_line(self.timeout_s + extra_s, end)
            if line is None:
                raise self._silent(about, extra_s)
            if line.strip():
                return line.decode("ascii", "replace").strip()

    def read_exactly(self, count: int, extra_s: float = 0.0) -> bytes:
        data = self._read_exactly(count, self.timeout_s + extra_s)
        if data is None:
            self.failed = True
            raise LinkError(f"{self.address} did not send the {count} bytes that were due; check the connection")
        self._record("<", data)
        return data

    def number(self, reply: str, about: str) -> float:
        with suppress(ValueError):
            if abs(value := float(reply)) < 1e30:
                return value
        raise LinkError(f"{self.address} answered {about} with {reply!r:.60}, not a number")

    def _silent(self, about: str, extra_s: float) -> LinkError:
        self.failed = True
        return LinkError(
            f"{self.address} did not answer {about} within {self.timeout_s + extra_s:.3g} s; "
            "check that it is this kind of instrument and that no other program holds it"
        )

    def _unreachable(self, cause: BaseException) -> LinkError:
        self.failed = True
        reason = getattr(cause, "strerror", None) or cause
        return LinkError(f"no connection to {self.address} ({reason}); check the address, the cable and the power")

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _read_until(self, end: bytes, timeout_s: float) -> bytes | None: ...

    @abstractmethod
    def _read_exactly(self, count: int, timeout_s: float) -> bytes | None: ...


def open_link(connection: Connection, baud: int = 9600, rtscts: bool = False) -> Link:
    """For an instrument that may be on a serial line or on a VISA bus."""
    return VisaLink(connection) if "::" in connection.address else SerialLink(connection, baud, rtscts)


class VisaLink(Link):
    """A VISA resource, such as TCPIP::192.0.2.7::5025::SOCKET."""

    def __init__(self, connection: Connection) -> None:
        import pyvisa

        super().__init__(connection)
        self.is_stream = self.address.upper().endswith("::SOCKET")
        try:
            pyvisa.rname.parse_resource_name(self.address)
        except ValueError:
            raise InstrumentError(f"'{self.address}' is not a VISA address; write TCPIP::host::5025::SOCKET") from None
        try:
            # A vendor's VISA, where one is installed, is only needed for its own buses.
            manager = pyvisa.ResourceManager("@py" if self.is_stream else "")
            self._resource: Any = manager.open_resource(self.address, open_timeout=int(1000 * self.timeout_s))
        except Exception as error:  # PyVISA-py raises bare Exception when it cannot connect.
            raise self._unreachable(error) from error
        self._errors = (pyvisa.Error, OSError, RuntimeError)  # The last is HiSLIP's dropped link.
        self._timeout_code = pyvisa.constants.StatusCode.error_timeout
        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        _send_at_once(getattr(session, "interface", None))
        if not self.is_stream:
            # An earlier program may have left it waiting for a trigger. On a socket this call can hang.
            with suppress(*self._errors, NotImplementedError):
                self._resource.clear()

    def close(self) -> None:
        with suppress(*self._errors):
            self._resource.close()

    def _write(self, data: bytes) -> None:
        try:
            self._resource.timeout = 1000 * self.timeout_s
            self._resource.write_raw(data)
        except self._errors as error:
            raise self._unreachable(error) from error

    def _read_until(self, end: bytes, timeout_s: float) -> bytes | None:
        return self._read(end.decode(), timeout_s, self._resource.read_raw)

    def _read_exactly(self, count: int, timeout_s: float) -> bytes | None:
        # A payload may hold any byte, the terminator too.
        # On a bus the read must end with the message, or PyVISA would wait for the rest for ever.
        data = self._read(None, timeout_s, lambda: self._resource.read_bytes(count, None, not self.is_stream))
        return data if data is not None and len(data) == count else None

    def _read(self, end: str | None, timeout_s: float, read: Any) -> bytes | None:
        try:
            self._resource.read_termination, self._resource.timeout = end, 1000 * timeout_s
            return bytes(read())
        except self._errors as error:
            if getattr(error, "error_code", None) == self._timeout_code:
                return None
            raise self._unreachable(error) from error


class SerialLink(Link):
    """A serial port, or any pyserial URL such as socket://192.0.2.7:23."""

    _POLL_S = 0.02

    def __init__(self, connection: Connection, baud: int, rtscts: bool = False) -> None:
        import serial

        super().__init__(connection)
        self._pending = bytearray()
        try:
            self._port = serial.serial_for_url(
                self.address,
                connection.baud or baud,
                rtscts=rtscts,
                timeout=self._POLL_S,
                write_timeout=self.timeout_s,
                exclusive=True,
                do_not_open=True,
            )
            self._port.dtr = connection.dtr
            self._port.open()
        except (OSError, ValueError) as error:
            raise self._unreachable(error.__context__ or error) from error
        self._socket = getattr(self._port, "_socket", None)
        _send_at_once(self._socket)

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()
        # pyserial leaves a socket open when its peer has already gone.
        if self._socket is not None:
            self._socket.close()

    def await_reply(self, about: str, extra_s: float) -> None:
        """Until its first byte has come, which stays to be read."""
        deadline = time.monotonic() + self.timeout_s + extra_s
        while not self._pending:
            if not self._receive(1, deadline):
                raise self._silent(about, extra_s)

    def fall_silent(self, quiet_s: float) -> bool:
        """Drops what is left of replies to an earlier program. False if it is still sending after the time-out."""
        deadline = time.monotonic() + self.timeout_s
        while time.monotonic() < deadline:
            if self._read_exactly(1, quiet_s) is None:
                return True
            self._pending.clear()
        return False

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._unreachable(error) from error

    def _read_until(self, end: bytes, timeout_s: float) -> bytes | None:
        deadline, searched = time.monotonic() + timeout_s, 0
        while (place := self._pending.find(end, searched)) < 0:
            searched = max(0, len(self._pending) - len(end))
            if not self._receive(1, deadline) or len(self._pending) > _LONGEST_LINE:
                return None
        return self._take(place + len(end))

    def _read_exactly(self, count: int, timeout_s: float) -> bytes | None:
        deadline = time.monotonic() + timeout_s
        while len(self._pending) < count:
            if not self._receive(count - len(self._pending), deadline):
                return None
        return self._take(count)

    def _receive(self, count: int, deadline: float) -> bool:
        """False once the time is up and nothing is waiting."""
        try:
            waiting = self._port.in_waiting
            if not waiting and time.monotonic() > deadline:
                return False
            self._pending += self._port.read(max(count, waiting))
        except OSError as error:
            raise self._unreachable(error) from error
        return time.monotonic() < deadline + self.timeout_s

    def _take(self, count: int) -> bytes:
        data = bytes(self._pending[:count])
        del self._pending[:count]
        return data


def _send_at_once(connection: object) -> None:
    """Otherwise a query that follows a bare command waits some 40 ms for an ACK. Neither library has a setting."""
    if isinstance(connection, socket.socket):
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
