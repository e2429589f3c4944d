"""Byte transports, apart from what is said over them."""

import time
from contextlib import suppress
from typing import Any, Protocol

from isarlab.core._errors import InstrumentError

_OPEN_TIMEOUT_S = 3.0
_LONGEST_LINE = 1 << 26


class LinkError(InstrumentError):
    """The connection failed or fell silent. A late reply may still come, so the link is of no further use."""


class Link(Protocol):
    address: str

    def write(self, data: bytes) -> None: ...

    def read_until(self, end: bytes, timeout_s: float) -> bytes | None:
        """Up to and including `end`, or None if that has not come in time."""

    def read_exactly(self, count: int, timeout_s: float) -> bytes: ...

    def close(self) -> None: ...


class VisaLink:
    """A VISA resource, such as TCPIP::192.0.2.7::5025::SOCKET."""

    def __init__(self, address: str) -> None:
        import pyvisa

        self.address = address
        self.is_socket = address.upper().endswith("::SOCKET")
        try:
            pyvisa.rname.parse_resource_name(address)
        except ValueError:
            raise InstrumentError(f"'{address}' is not a VISA address; write TCPIP::host::5025::SOCKET") from None
        try:
            # A vendor's VISA, where one is installed, is only needed for its own buses.
            manager = pyvisa.ResourceManager("@py" if self.is_socket else "")
            self._resource: Any = manager.open_resource(address, open_timeout=int(1000 * _OPEN_TIMEOUT_S))
        except Exception as error:  # PyVISA-py raises bare Exception when it cannot connect.
            raise _unreachable(address, error) from error
        self._errors = (pyvisa.Error, OSError)
        self._timeout_code = pyvisa.constants.StatusCode.error_timeout

    def write(self, data: bytes) -> None:
        try:
            self._resource.write_raw(data)
        except self._errors as error:
            raise _unreachable(self.address, error) from error

    def read_until(self, end: bytes, timeout_s: float) -> bytes | None:
        self._resource.read_termination = end.decode()
        return self._read(timeout_s, self._resource.read_raw)

    def read_exactly(self, count: int, timeout_s: float) -> bytes:
        # A payload may hold any byte, the terminator too.
        self._resource.read_termination = None
        data = self._read(timeout_s, lambda: self._resource.read_bytes(count))
        if data is None:
            raise _cut_short(self.address, count)
        return data

    def close(self) -> None:
        with suppress(*self._errors):
            self._resource.close()

    def _read(self, timeout_s: float, read: Any) -> bytes | None:
        try:
            self._resource.timeout = 1000 * timeout_s
            return bytes(read())
        except self._errors as error:
            if getattr(error, "error_code", None) == self._timeout_code:
                return None
            raise _unreachable(self.address, error) from error


class SerialLink:
    """A serial port, or any pyserial URL such as socket://192.0.2.7:23."""

    _POLL_S = 0.02

    def __init__(self, address: str, baud: int, rtscts: bool = False) -> None:
        import serial

        self.address = address
        self._pending = bytearray()
        try:
            self._port = serial.serial_for_url(
                address, baud, rtscts=rtscts, timeout=self._POLL_S, write_timeout=_OPEN_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise _unreachable(address, error.__context__ or error) from error

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise _unreachable(self.address, error) from error

    def read_until(self, end: bytes, timeout_s: float) -> bytes | None:
        deadline = time.monotonic() + timeout_s
        searched = 0
        while (place := self._pending.find(end, searched)) < 0:
            if time.monotonic() > deadline or len(self._pending) > _LONGEST_LINE:
                return None
            searched = max(0, len(self._pending) - len(end))
            self._receive(1)
        return self._take(place + len(end))

    def read_exactly(self, count: int, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while len(self._pending) < count:
            if time.monotonic() > deadline:
                raise _cut_short(self.address, count)
            self._receive(count - len(self._pending))
        return self._take(count)

    def close(self) -> None:
        # pyserial leaves a socket open when its peer has already gone.
        connection = getattr(self._port, "_socket", None)
        with suppress(OSError):
            self._port.close()
        if connection is not None:
            connection.close()

    def _receive(self, count: int) -> None:
        try:
            self._pending += self._port.read(max(count, self._port.in_waiting))
        except OSError as error:
            raise _unreachable(self.address, error) from error

    def _take(self, count: int) -> bytes:
        data = bytes(self._pending[:count])
        del self._pending[:count]
        return data


def _unreachable(address: str, cause: BaseException) -> LinkError:
    reason = getattr(cause, "strerror", None) or cause
    return LinkError(f"no connection to {address} ({reason}); check the address, the cable and the power")


def _cut_short(address: str, count: int) -> LinkError:
    return LinkError(f"{address} stopped part-way through a reply of {count} bytes; check the connection")
