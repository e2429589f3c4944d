"""An SDR as a radar: stepped bursts in, one sweep out."""

from collections.abc import Mapping
from typing import Any

from isarlab.acquisition._radar import Aim, Sweep
from isarlab.acquisition.campaign import SdrSettings
from isarlab.core import InputError
from isarlab.drivers import UnsafeError
from isarlab.drivers.sdr import SoapyRadio
from isarlab.processing import Burst, Compressor

# Of full scale, which leaves the radio's interpolating filters room to overshoot.
_AMPLITUDE = 0.7
_NOTICE_S = 0.02


class SdrRadar:
    """Takes the radio over, and closes it if it cannot be set up."""

    def __init__(self, radio: SoapyRadio, settings: SdrSettings) -> None:
        self._radio, self._step_s, self._waveform = radio, settings.step_s, settings.waveform_plan()
        self._compressor = Compressor(
            self._waveform, settings.compression, settings.reference, settings.reference_path_m
        )
        try:
            if not radio.has_time and settings.reference == "none":
                raise UnsafeError(f"{radio.identity} has no hardware time, so it needs a reference to synchronise on")
            receivers = 2 if settings.reference == "channel" else 1
            radio.configure(settings.sample_rate_hz, receivers, settings.tx_gain_db, settings.rx_gain_db)
        except BaseException:
            radio.close()
            raise
        self.identity, self._zero_s = radio.identity, 0.0
        self.frequency_hz, self.sweep_s = self._waveform.frequency_hz, self._waveform.steps * settings.step_s
        self.dwell_s = self._compressor.dwell_s(settings.step_s)
        self.settings: Mapping[str, Any] = {
            "tx_gain_db": radio.tx_gain_db,
            "rx_gain_db": radio.rx_gain_db,
            "steps": self._waveform.steps,
        }

    def require_moving_target(self, turning: bool) -> None:
        if turning:
            raise InputError("an SDR needs a table that stops at each angle; set 'rotation: stepped'")

    def set_clock(self, now_s: float) -> None:
        self._zero_s = self._radio.now_s() - now_s

    def now_s(self) -> float:
        return self._radio.now_s() - self._zero_s

    def sweep(self, aim: Aim) -> Sweep:
        radio, compressor, parts, bursts = self._radio, self._compressor, [], []
        start_s = self.now_s() + _NOTICE_S if aim.at_s is None else aim.at_s
        sent, length = _AMPLITUDE * self._waveform.burst, compressor.record_length(aim.range_m)
        for step, centre_hz in enumerate(self._waveform.centres_hz):
            taken_hz, at_s = radio.tune(centre_hz), start_s + step * self._step_s
            record = radio.exchange(sent, self._zero_s + at_s, compressor.lead, length)
            sent_s = at_s if radio.has_time else radio.sent_s - self._zero_s
            burst = Burst(step, taken_hz, sent_s, aim.range_m, aim.rate_m_s, radio.has_time)
            parts.append((compressor.compress(record, burst), burst))
            bursts.append((burst, record))
        samples, time_s = compressor.joined(parts, self._step_s)
        return Sweep(samples[None], time_s, aim.range_m, tuple(bursts))

    def close(self) -> None:
        self._radio.close()
