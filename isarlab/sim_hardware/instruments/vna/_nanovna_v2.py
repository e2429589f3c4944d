"""The binary protocol of a NanoVNA V2. It sweeps freely into a queue that drops new points once it is full."""

import socket
import struct
import threading

import numpy as np

from isarlab.sim_hardware._bench import Bench
from isarlab.sim_hardware.instruments.vna._sweeper import Sweeper
from isarlab.sim_hardware.physics import receiver_noise

_QUEUE_SLOTS = 128
_MOST_POINTS = 1024
_POINT_S = 0.004
_FORWARD_COUNTS, _UNIT = 1e8, 2**30
_READ_SIZES = {0x10: 1, 0x11: 2, 0x12: 4}
_WRITE_SIZES = {0x20: 1, 0x21: 2, 0x22: 4, 0x23: 8}
_MODE, _QUEUE, _AVERAGES = 0x26, 0x30, 0x40


class SimulatedNanoVnaV2:
    """Its ratios wrap round at 2. 'left-misconfigured' has long averaging set on the panel, and a record unread.

    'old-firmware' spoils the first S21 point, and streams samples for ever once it is told to leave USB mode.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench, self._wire = bench, Sweeper(bench, 0, 0)
        self._old = "old-firmware" in bench.quirks
        self._lock = threading.Lock()
        self._random = np.random.default_rng(bench.seed)
        self.registers = bytearray(256)
        struct.pack_into("<Q8xQ8xHH", self.registers, 0, 100_000_000, 8_000_000, 101, 1)
        self.registers[0xF0:0xF5] = 2, 1, 2, 1, 0 if self._old else 3
        self.registers[_AVERAGES] = 80 if "left-misconfigured" in bench.quirks else 1
        self._queue: list[tuple[float, float, int]] = []
        """Time, frequency and index."""
        self._next_s, self._next_index, self._glitched = 0.0, 0, False

    def converse(self, connection: socket.socket) -> None:
        while self._old and self.registers[_MODE] and not self._bench.closing.wait(0.005):
            connection.sendall(self._random.bytes(64))
        if "left-misconfigured" in self._bench.quirks:
            connection.sendall(_record([1] * 6, 7))
        with connection.makefile("rb") as stream:
            while opcode := stream.read(1):
                size = {0x18: 2}.get(opcode[0], (opcode[0] in _READ_SIZES) + _WRITE_SIZES.get(opcode[0], -1) + 1)
                arguments = stream.read(size)
                if len(arguments) < size:
                    return
                with self._lock:
                    reply = self._run(opcode[0], arguments)
                if reply:
                    self._wire.send(connection, reply)

    def _run(self, opcode: int, arguments: bytes) -> bytes:
        self._fill()
        if opcode == 0x0D:
            return b"2"
        if opcode in _READ_SIZES:
            return bytes(self.registers[arguments[0] :][: _READ_SIZES[opcode]])
        if opcode == 0x18 and arguments[0] == _QUEUE:
            return self._records(arguments[1])
        if opcode in _WRITE_SIZES and arguments[0] == _QUEUE:
            self._queue.clear()
            self._glitched = self._wire.draw_fault()
        elif opcode in _WRITE_SIZES and arguments[0] < 0xE0:
            self.registers[arguments[0] : arguments[0] + len(arguments) - 1] = arguments[1:]
            self._next_s, self._next_index = self._bench.clock.now() + _POINT_S, 0
        return b""

    def _fill(self) -> None:
        start_hz, step_hz, points = struct.unpack_from("<Q8xQ8xH", self.registers)
        points, point_s = min(max(points, 1), _MOST_POINTS), _POINT_S * max(self.registers[_AVERAGES], 1)
        due = max(0, int(np.floor((self._bench.clock.now() - self._next_s) / point_s)) + 1)
        for count in range(min(due, _QUEUE_SLOTS - len(self._queue))):
            index = (self._next_index + count) % points
            self._queue.append((self._next_s + (count - 0.5) * point_s, start_hz + step_hz * index, index))
        self._next_s, self._next_index = self._next_s + due * point_s, (self._next_index + due) % points

    def _records(self, count: int) -> bytes:
        taken: list[tuple[float, float, int]] = []
        while len(taken) < count:
            if not self._queue and not self._bench.clock.wait_until(self._next_s + 1e-9, self._bench.closing):
                return b""
            self._fill()
            wanted = count - len(taken)
            taken, self._queue = taken + self._queue[:wanted], self._queue[wanted:]
        time_s, frequency_hz, indices = np.array(taken).reshape(-1, 3).T
        ratios = receiver_noise(self._random, 2 * count, 250, -10).reshape(2, -1)
        ratios += [self._bench.transmission(frequency_hz, time_s, name) for name in ("S11", "S21")]
        ratios[1, (indices == 0) & self._old] *= 0.3j
        if self._glitched and count > 2:
            ratios[:, np.argmax(indices)], self._glitched = min(100 * float(abs(ratios).max()), 1.5), False
        ratios += 2.5 * np.exp(-1e-8j * frequency_hz) * ("overloaded" in self._bench.quirks)
        forward = (
            _FORWARD_COUNTS * np.exp(2j * np.pi * self._random.random(count)) if self._old else np.full(count, _UNIT)
        )
        waves = np.rint(np.vstack([forward, ratios * forward]).T.copy().view(float))
        waves = (waves + 2**31) % 2**32 - 2**31
        return b"".join(
            _record(row, int(index)) for row, index in zip(waves.astype(int).tolist(), indices, strict=True)
        )


def _record(waves: list[int], index: int) -> bytes:
    body, check = struct.pack("<6iH5x", *waves, index), 0x46
    for byte in body:
        check = (check ^ (2 * check | 1) ^ byte) & 0xFF
    return body + bytes([check])
