"""Keysight and Agilent PNA analysers. Checked against isarlab's simulator; never run on hardware."""

from contextlib import suppress

import numpy as np

from isarlab.core._arrays import Complex
from isarlab.core._errors import InstrumentError
from isarlab.drivers._link import VisaLink
from isarlab.drivers.vna._protocol import SweepRequest, SweepSetup
from isarlab.drivers.vna._scpi import REPLY_TIMEOUT_S, Scpi

_NOT_MEASURED = 9e37


class KeysightPna:
    """Uses channel 1 without a preset, so that the user's port calibration stays."""

    def __init__(self, address: str) -> None:
        link = VisaLink(address)
        self._scpi = Scpi(link, link.is_socket)
        self._traces: list[str] = []
        self._points = 0
        self._sweep_timeout_s = REPLY_TIMEOUT_S
        try:
            self.identity = self._scpi.query("*CLS", "*IDN?")
        except BaseException:
            link.close()
            raise

    def configure(self, request: SweepRequest) -> SweepSetup:
        scpi = self._scpi
        scpi.command("TRIG:SOUR IMM", "SENS1:SWE:MODE HOLD", "FORM:BORD SWAP", "FORM REAL,64")
        self._define_traces(request.channels)
        scpi.command(
            "SENS1:SWE:TYPE LIN",
            f"SENS1:FREQ:STAR {request.start_hz:.12g}",
            f"SENS1:FREQ:STOP {request.stop_hz:.12g}",
            f"SENS1:SWE:POIN {request.points}",
            "SENS1:AVER:STATE OFF",  # It would blend the sweeps of different angles.
        )
        if request.if_bandwidth_hz is not None:
            scpi.command(f"SENS1:BWID {request.if_bandwidth_hz:.12g}")
        if request.power_dbm is not None:
            scpi.command(f"SOUR1:POW {request.power_dbm:.12g}")
        self._points = int(scpi.number("SENS1:SWE:POIN?"))
        setup = SweepSetup(
            frequency_hz=scpi.block(f"CALC1:PAR:SEL '{self._traces[0]}'", "CALC1:X?", count=self._points),
            if_bandwidth_hz=scpi.number("SENS1:BWID?"),
            power_dbm=scpi.number("SOUR1:POW?"),
            sweep_s=scpi.number("SENS1:SWE:TIME?"),
        )
        wanted_hz = np.linspace(request.start_hz, request.stop_hz, request.points)
        if self._points != request.points or not np.allclose(setup.frequency_hz, wanted_hz, rtol=1e-7, atol=1):
            raise InstrumentError(
                f"the analyser set {self._points} points from {setup.frequency_hz[0]:g} to {setup.frequency_hz[-1]:g} "
                "Hz instead of the sweep asked for; keep start_hz, stop_hz and points within its limits"
            )
        scpi.command("OUTP ON")
        # A port calibration makes it sweep once from each of up to four ports.
        self._sweep_timeout_s = REPLY_TIMEOUT_S + 5 * setup.sweep_s
        return setup

    def sweep(self) -> Complex:
        self._scpi.query("SENS1:SWE:MODE SING", "*OPC?", timeout_s=self._sweep_timeout_s)
        traces = np.stack(
            [
                self._scpi.block(f"CALC1:PAR:SEL '{name}'", "CALC1:DATA? SDATA", count=2 * self._points)
                for name in self._traces
            ]
        )
        self._scpi.raise_queued_errors("a sweep")
        if not (abs(traces) < _NOT_MEASURED).all():
            raise InstrumentError("the analyser returned points that it had not measured")
        return traces.view(np.complex128)

    def close(self) -> None:
        if self._traces:
            with suppress(InstrumentError):
                self._scpi.query("OUTP OFF", "*IDN?")
        self._scpi.link.close()

    def _define_traces(self, channels: tuple[str, ...]) -> None:
        for name in self._scpi.query("CALC1:PAR:CAT:EXT?").strip('"').split(",")[::2]:
            if name.startswith("isarlab_") and name.isidentifier():
                self._scpi.command(f"CALC1:PAR:DEL '{name}'")
        shown = [int(number) for number in self._scpi.query("DISP:WIND:CAT?").strip('"').split(",") if number.isdigit()]
        self._traces = [f"isarlab_{channel}" for channel in channels]
        for number, (name, channel) in enumerate(zip(self._traces, channels, strict=True), max(shown, default=0) + 1):
            self._scpi.command(f"CALC1:PAR:EXT '{name}',{channel}", f"DISP:WIND:TRAC{number}:FEED '{name}'")
