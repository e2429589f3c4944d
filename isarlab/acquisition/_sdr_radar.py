"""A radio as a radar: stepped bursts in, one sweep out."""

from dataclasses import asdict
from typing import Any

import numpy as np

from isarlab.acquisition._campaign import SdrSettings
from isarlab.acquisition._session import Session
from isarlab.core import Complex, DamagedBurstError, InstrumentError, wavenumber
from isarlab.drivers import UnsafeError
from isarlab.drivers.sdr import SoapyRadio
from isarlab.drivers.vna import SweepSetup
from isarlab.formats.native import RawRecording
from isarlab.processing import Burst, Compressor

_AMPLITUDE = 0.7
_NOTICE_S = 0.02


class SdrRadar:
    channels = ("RX0",)

    def __init__(self, settings: SdrSettings, session: Session, raw: RawRecording | None = None) -> None:
        self._settings, self._raw, self.waveform = settings, raw, settings.waveform_plan()
        self._compressor = Compressor(
            self.waveform, settings.compression, settings.reference, settings.reference_path_m
        )
        self._radio = radio = SoapyRadio(settings.address, session.make_radio)
        try:
            if not radio.has_time and settings.reference == "none":
                raise UnsafeError(f"{radio.identity} has no hardware time, so it needs a reference to synchronise on")
            radio.configure(
                settings.sample_rate_hz, 1 + (settings.reference == "channel"), settings.tx_gain_db, settings.rx_gain_db
            )
        except BaseException:
            radio.close()
            raise
        self.identity, self.now_s, self.close = radio.identity, radio.now_s, radio.close
        self.frequency_hz, self.dwell_s = self.waveform.frequency_hz, self._compressor.dwell_s(settings.step_s)
        self.details: dict[str, Any] = {
            "tx_gain_db": radio.tx_gain_db,
            "rx_gain_db": radio.rx_gain_db,
            "steps": self.waveform.steps,
        }

    def measure(
        self, at_s: float, gate_m: float, rate_m_s: float, zero_s: float = 0.0
    ) -> tuple[Complex, dict[str, Any]]:
        """(channel, frequency), and the pulse's entries in the journal. Times are the radio's, less `zero_s`."""
        radio, compressor, parts, kept = self._radio, self._compressor, [], []
        for step, centre_hz in enumerate(self.waveform.centres_hz):
            taken_hz, step_at_s = radio.tune(centre_hz), at_s + step * self._settings.step_s
            record = radio.exchange(
                _AMPLITUDE * self.waveform.burst, zero_s + step_at_s, compressor.lead, compressor.record_length(gate_m)
            )
            burst = Burst(
                step, taken_hz, step_at_s if radio.has_time else radio.sent_s - zero_s, gate_m, rate_m_s, radio.has_time
            )
            parts.append((compressor.compress(record, burst), burst))
            if self._raw:
                kept.append(asdict(burst) | {"start": self._raw.append(record), "count": record.shape[1]})
        sweep, time_s = compressor.joined(parts, self._settings.step_s)
        return sweep[None], {"time_s": time_s, "reference_range_m": gate_m, "bursts": kept}


class SdrOnTurntable:
    """Stands in for an analyser: a raw sweep of a still target at a fixed range."""

    is_split = True

    def __init__(self, radar: SdrRadar, settings: SdrSettings, range_m: float) -> None:
        self._radar, self._range_m = radar, range_m
        self.setup = SweepSetup(radar.frequency_hz, None, None, radar.waveform.steps * settings.step_s)

    def sweep(self) -> Complex:
        try:
            sweep, _ = self._radar.measure(self._radar.now_s() + _NOTICE_S, self._range_m, 0.0)
        except DamagedBurstError as error:
            raise InstrumentError(f"a burst was damaged by {error}") from None
        return sweep * np.exp(-1j * wavenumber(self.setup.frequency_hz) * self._range_m)
