"""The NanoVNA V2, S-A-A-2 and LiteVNA, through their binary protocol. Their data is uncalibrated."""

import struct
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np

from isarlab.core import Complex, InstrumentError
from isarlab.drivers._connection import Connection, LinkError, OverloadError, UnsafeError
from isarlab.drivers._link import SerialLink
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup, require_band, require_channels

_CHANNELS = ("S11", "S21")
_RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("padding", "u1", 5), ("check", "u1")])
_RESYNCHRONISE = bytes(8)
_CLEAR_QUEUE = b"\x20\x30\x00"
_LEAVE_USB_MODE = b"\x20\x26\x02"
_USUAL_POINT_S = 0.004
_SLOWEST_POINT_S = 0.035
_RECORDS_AT_ONCE = 64
# These may have been under way, with the table still moving, when the sweep was restarted.
_STALE_RECORDS = 2
# Newer firmware sends each ratio over this, so that a part of 2 or more wraps round.
_UNIT, _LARGEST_PART = 2**30, 1.8
# Older firmware takes the command to leave USB mode as one to stream raw samples, until it is switched off.
_FIRST_TO_LEAVE_USB_MODE = (1, 2)


class NanoVnaV2:
    """One more point is swept below the band and dropped, since old firmware spoils the first."""

    most_points = 1023
    features: ClassVar[set[str]] = {"source_off"}
    options: ClassVar[dict[str, Any]] = {"highest_hz": None, "drive": None}
    model, highest_hz = "NanoVNA V2", 4.4e9

    def __init__(self, connection: Connection) -> None:
        self._highest_hz = connection.options.get("highest_hz") or self.highest_hz
        self._drive, self._clock = connection.options.get("drive"), connection.clock
        if self._drive not in (None, 0, 1, 2, 3):
            raise UnsafeError(f"the option drive is 0, 1, 2 or 3, not {self._drive}")
        self._link = SerialLink(connection, 115200)
        self._configured = False
        try:
            self._link.write(_RESYNCHRONISE)
            if not self._link.fall_silent(0.05):
                raise UnsafeError(f"{connection.address} streams without end; if it is a NanoVNA, switch it off and on")
            self._link.write(b"\x0d" + b"".join(bytes([0x10, register]) for register in range(0xF0, 0xF5)))
            mark, variant, protocol, hardware, major, minor = self._link.read_exactly(6)
            if (mark, variant, protocol) != (ord("2"), 2, 1):
                raise LinkError(f"{connection.address} does not answer as a NanoVNA V2; for the text shell use nanovna")
        except BaseException:
            self._link.close()
            raise
        self.identity = f"NanoVNA V2, hardware {hardware}, firmware {major}.{minor}"
        self._can_leave = (major, minor) >= _FIRST_TO_LEAVE_USB_MODE

    def configure(self, request: SweepRequest) -> SweepSetup:
        require_channels(request.channels, _CHANNELS)
        require_band(request, self.model, 50e3, self._highest_hz)
        start_hz, step_hz = round(request.start_hz), round((request.stop_hz - request.start_hz) / (request.points - 1))
        self._lead = int(start_hz - step_hz > 50e3)
        self._request, self._count = request, request.points + self._lead
        self._restart = struct.pack("<BBQ", 0x23, 0x00, start_hz - self._lead * step_hz)
        if not request.source_off:  # It sweeps whatever is set, at once.
            self._configured = True
            self._link.write(
                self._restart
                + struct.pack("<BBQ", 0x23, 0x10, step_hz)
                + struct.pack("<BBH", 0x21, 0x20, self._count)
                + struct.pack("<BBH", 0x21, 0x22, 1)
                + bytes([0x20, 0x40, 1])  # Averaging set on the panel would outlast any time-out.
                + (b"" if self._drive is None else bytes([0x20, 0x42, self._drive]))
            )
        frequency_hz = start_hz + step_hz * np.arange(float(request.points))
        return SweepSetup(frequency_hz, None, None, request.points * _USUAL_POINT_S)

    def sweep(self) -> Complex:
        """Writing a sweep register restarts it. A full queue drops points, so each goes by its index."""
        start_s = self._clock()
        self._link.write(_RESYNCHRONISE + self._restart + _CLEAR_QUEUE)
        traces, taken = np.full((self._count, 2), np.nan, complex), 0
        while (missing := int(np.isnan(traces[:, 0]).sum())) > 0:
            records = self._records(min(_RECORDS_AT_ONCE, missing))
            fresh = (taken + np.arange(records.size) >= _STALE_RECORDS) | (records["index"] < _STALE_RECORDS)
            taken += records.size
            waves = records["waves"] @ [1, 1j]
            if records["index"].max() >= self._count or not waves[:, 0].all() or taken > 4 * self._count:
                raise LinkError(f"the NanoVNA does not deliver the {self._count} points set; lower most_points")
            if (waves[:, 0] == _UNIT).all() and abs(records["waves"].astype(float)).max() > _LARGEST_PART * _UNIT:
                raise OverloadError("the NanoVNA's receiver is overloaded, and its numbers wrap; fit an attenuator")
            traces[records["index"][fresh]] = (waves[:, 1:] / waves[:, :1])[fresh]
        self.swept_s = (self._clock() - start_s) * self._request.points / taken
        return traces[self._lead :].T[[_CHANNELS.index(name) for name in self._request.channels]]

    def close(self) -> None:
        """Its source has no switch, so it is handed back to its own screen."""
        if self._configured and self._can_leave:
            with suppress(InstrumentError):
                self._link.write(_RESYNCHRONISE + _LEAVE_USB_MODE)
        self._link.close()

    def _records(self, count: int) -> np.ndarray:
        self._link.write(bytes([0x18, 0x30, count]))
        data = self._link.read_exactly(32 * count, count * _SLOWEST_POINT_S)
        records, check = np.frombuffer(data, _RECORD), np.full(count, 0x46, np.uint8)
        for column in np.frombuffer(data, np.uint8).reshape(count, 32).T[:31]:
            check ^= (check << 1 | 1) ^ column
        # Not every firmware fills the check byte in.
        if np.ptp(records["check"]) and not np.array_equal(check, records["check"]):
            raise LinkError("a record from the NanoVNA failed its check")
        return records


class LiteVna(NanoVnaV2):
    model, highest_hz = "LiteVNA", 6.3e9
