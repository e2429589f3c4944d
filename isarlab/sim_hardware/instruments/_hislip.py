"""HiSLIP in front of a simulated instrument, which then speaks in whole messages, as it does on GPIB."""

import socket
import struct
from typing import cast

from isarlab.sim_hardware.instruments._server import Instrument

_HEADER = struct.Struct("!2sBBIQ")
_INITIALIZE, _DATA, _DATA_END, _CLEAR_COMPLETE = 0, 6, 7, 8
_MAXIMUM_SIZE, _ASYNC_INITIALIZE, _DEVICE_CLEAR, _STATUS_QUERY = 15, 17, 19, 21
# The type of the answer to each message that only needs one.
_ANSWERS = {_INITIALIZE: 1, _CLEAR_COMPLETE: 9, _MAXIMUM_SIZE: 16, _ASYNC_INITIALIZE: 18, _DEVICE_CLEAR: 23}
_ANSWERS[_STATUS_QUERY] = 22
_VERSION_AND_SESSION = 0x01000001


class BehindHislip:
    """A client opens two connections: one for data, and one for such things as a device clear."""

    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument

    def converse(self, connection: socket.socket) -> None:
        channel = _Channel(connection)
        if channel.await_message():
            self._instrument.converse(cast(socket.socket, channel))


class _Channel:
    """As much of a socket as the instruments use."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection, self._message_id, self._waiting = connection, 0, b""

    def await_message(self) -> bool:
        """Answers whatever comes before it. False once the client has left."""
        while len(header := self._read(_HEADER.size)) == _HEADER.size:
            _, kind, _, parameter, size = _HEADER.unpack(header)
            payload = self._read(size)
            if kind in (_DATA, _DATA_END):
                self._message_id, self._waiting = parameter, self._waiting + payload
            elif kind in _ANSWERS:
                self._send(
                    _ANSWERS[kind], _VERSION_AND_SESSION * (kind == _INITIALIZE), payload * (kind == _MAXIMUM_SIZE)
                )
            if kind == _DATA_END:
                return True
        return False

    def recv(self, size: int) -> bytes:
        if not self._waiting and not self.await_message():
            return b""
        message, self._waiting = self._waiting.removesuffix(b"\n") + b"\n", b""
        return message

    def sendall(self, reply: bytes) -> None:
        self._send(_DATA_END, self._message_id, reply)

    def shutdown(self, how: int) -> None:
        self._connection.shutdown(how)

    def _send(self, kind: int, parameter: int, payload: bytes) -> None:
        self._connection.sendall(_HEADER.pack(b"HS", kind, 0, parameter, len(payload)) + payload)

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (more := self._connection.recv(size - len(data))):
            data += more
        return data
