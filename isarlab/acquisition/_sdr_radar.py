"""An SDR as a radar: stepped bursts in, one sweep out."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from isarlab.acquisition._radar import Aim, Sweep
from isarlab.acquisition.campaign import SdrSettings
from isarlab.core import SPEED_OF_LIGHT_M_S, Complex, DamagedBurstError, InputError
from isarlab.drivers import UnsafeError
from isarlab.drivers.sdr import RadioRequest, SoapyRadio, too_fast
from isarlab.processing import Burst, Compressor, first_arrival

# Of full scale, which leaves the SDR's interpolating filters room to overshoot.
_AMPLITUDE = 0.7
# For a burst to reach the SDR, which is also long enough for its synthesisers to lock.
_NOTICE_S = 0.02
# SDRs take up to a few hundred samples from sending to receiving.
_LONGEST_LOOP_SAMPLES = 2048
_LOOP_TRIALS = 3
# What a retune takes beyond the least that was timed, for the stream calls and the compression.
_RETUNE_MARGIN = 1.2


class SdrRadar:
    """Takes the SDR over, and closes it if it cannot be set up. `prf_hz` is None for a target that stands still."""

    def __init__(
        self,
        radio: SoapyRadio,
        settings: SdrSettings,
        prf_hz: float | None,
        clock: Callable[[], float],
        source_off: bool,
    ) -> None:
        self._radio, self._settings, self._waveform = radio, settings, settings.waveform_plan()
        self._compressor = Compressor(
            self._waveform, settings.compression, settings.reference, settings.reference_path_m
        )
        self._loop_s = settings.loop_delay_s if radio.has_time else 0.0
        self._tunings_hz = self._waveform.centres_hz - settings.frequency_offset_hz
        try:
            if not radio.has_time and settings.reference == "none":
                raise UnsafeError(f"{radio.identity} has no hardware time, so it needs a reference to synchronise on")
            shared = settings.model_dump(include=set(RadioRequest.__dataclass_fields__))
            radio.configure(RadioRequest(**shared, receivers=settings.receivers, first_hz=self._tunings_hz[0]))
            retune_s = self._timed_retune_s(clock)
            if prf_hz:
                self._require_fast_enough(retune_s, prf_hz)
            if not source_off:
                radio.switch_on()
        except BaseException:
            radio.close()
            raise
        self.identity, self._zero_s = radio.identity, 0.0
        self.frequency_hz, self.sweep_s = self._waveform.frequency_hz, self._waveform.steps * settings.step_s
        self.dwell_s = self._compressor.dwell_s(settings.step_s)
        self._facts = {"tx_gain_db": radio.tx_gain_db, "rx_gain_db": radio.rx_gain_db, "steps": self._waveform.steps}
        self.remarks = (f"it retunes in {1e3 * retune_s:.1f} ms",) * (self._waveform.steps > 1)
        self.remarks += ("it has no hardware time, so bursts are found by the reference",) * (not radio.has_time)

    @property
    def settings(self) -> Mapping[str, Any]:
        return self._facts | {"loop_delay_ns": round(1e9 * self._loop_s, 1) if self._loop_s else None}

    def require_moving_target(self, turning: bool) -> None:
        if turning:
            raise InputError("an SDR needs a table that stops at each angle; set 'rotation: stepped'")

    def ready_for_motion(self) -> None:
        if self._loop_s is None:
            self._loop_s = self._measured_loop_s()

    def set_clock(self, now_s: float) -> None:
        self._zero_s = self._radio.now_s() - now_s

    def now_s(self) -> float:
        return self._radio.now_s() - self._zero_s

    def sweep(self, aim: Aim) -> Sweep:
        self.ready_for_motion()
        radio, compressor, settings, parts, bursts = self._radio, self._compressor, self._settings, [], []
        if aim.range_m < settings.nearest_target_m:
            raise DamagedBurstError("a target too near to tell from the leakage")
        # The record starts later by the loop's whole samples. With no reference to find the rest by, the gate does.
        loop = (self._loop_s or 0.0) * settings.sample_rate_hz
        rest_m = (
            (loop - round(loop)) / settings.sample_rate_hz * SPEED_OF_LIGHT_M_S / 2 * (settings.reference == "none")
        )
        for step, tuning_hz in enumerate(self._tunings_hz):
            taken_hz = radio.tune(tuning_hz) + settings.frequency_offset_hz
            # A still target can wait for the retune, however long that took.
            at_s = self.now_s() + _NOTICE_S if aim.at_s is None else aim.at_s + step * settings.step_s
            record = self._exchange(at_s, round(loop) - compressor.lead, compressor.record_length(aim.range_m))
            burst = Burst(
                step, taken_hz, radio.sent_s - self._zero_s, aim.range_m + rest_m, aim.rate_m_s, radio.has_time
            )
            parts.append((compressor.compress(record, burst), burst))
            bursts.append((burst, record))
        samples, time_s = compressor.joined(parts, settings.step_s)
        return Sweep(samples[None], time_s, aim.range_m, tuple(bursts))

    def close(self) -> None:
        self._radio.close()

    def _exchange(self, at_s: float, first_sample: int, count: int) -> Complex:
        at_s += self._zero_s
        start_s = at_s + first_sample / self._settings.sample_rate_hz
        return self._radio.exchange(_AMPLITUDE * self._waveform.burst, at_s, start_s, count)

    def _timed_retune_s(self, clock: Callable[[], float]) -> float:
        """The slowest of a sweep's retunes, which also shows that all are in band. Each is the faster of two."""
        tunings_hz = [*self._tunings_hz[1:], self._tunings_hz[0]]
        rounds_s = []
        for _ in range(2):
            moments_s = [clock()]
            for tuning_hz in tunings_hz:
                self._radio.tune(tuning_hz)
                moments_s.append(clock())
            rounds_s.append([after - before for before, after in pairwise(moments_s)])
        return max(map(min, *rounds_s))

    def _require_fast_enough(self, retune_s: float, prf_hz: float) -> None:
        radio, waveform, step_s = self._radio, self._waveform, self._settings.step_s
        burst_s = max(radio.least_burst_s(), waveform.pulse_s)
        for reason in too_fast(radio.identity, _RETUNE_MARGIN * retune_s, burst_s, waveform.steps, step_s, prf_hz):
            raise UnsafeError(reason)

    def _measured_loop_s(self) -> float:
        """From sending to receiving, by the first arrival of a burst in the reference's receiver."""
        lead, settings, cause = self._compressor.lead, self._settings, ""
        self._radio.tune(self._tunings_hz[0])
        for _ in range(_LOOP_TRIALS):
            try:
                record = self._exchange(
                    self.now_s() + _NOTICE_S, -lead, lead + _LONGEST_LOOP_SAMPLES + self._waveform.length
                )
                return (first_arrival(record[-1], self._waveform) - lead) / settings.sample_rate_hz
            except DamagedBurstError as error:
                cause = str(error)
        raise UnsafeError(
            f"the SDR's loop delay cannot be measured, for {cause}; check the gains and the antenna ports, "
            "or give loop_delay_s"
        )
