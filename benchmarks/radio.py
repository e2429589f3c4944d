"""De-chirping and storage against real time, at 20 MS/s with the receiver listening throughout.

A field run is fed by a stand-in for the driver that hands over one prepared record at once, so that everything after
the radio is timed and the radio is not.
"""

import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
from timing import in_fresh_process, print_computer, print_table, seconds

from isarlab import Provenance
from isarlab.acquisition._access import Access
from isarlab.acquisition._runner import run_to_journal
from isarlab.acquisition._session import Session
from isarlab.acquisition.campaign._campaign import Campaign
from isarlab.processing._compression import Compressor

RATE_HZ = 20e6


def measure(compression: str, keep_raw: bool) -> list[str]:
    radar = {"driver": "soapysdr", "address": "-", "start_hz": 5.8e9, "stop_hz": 5.815e9, "sample_rate_hz": RATE_HZ}
    radar |= {"waveform": "fmcw", "pulse_s": 1e-3, "swath_m": 2000, "compression": compression, "loop_delay_s": 0}
    schedule = {"prf_hz": 900, "duration_s": 20}
    campaign = Campaign.read({"radar": radar, "geometry": {"range_m": 2500}, "schedule": schedule}, "benchmark")
    waveform = campaign.radar.waveform_plan()
    sizes = Compressor(waveform, compression, "direct-path")
    time_s = (np.arange(sizes.record_length(2500)) - sizes.lead - waveform.middle) / RATE_HZ
    record = (0.5 * waveform.chirp(time_s) + 0.01 * waveform.chirp(time_s - 1.7e-5))[None].astype(np.complex64)

    class Instant:
        identity, has_time, tx_gain_db, rx_gain_db = "stand-in", True, 0, 0
        __init__ = configure = switch_on = close = lambda *_: None

        def least_burst_s(self):
            return 0.0

        def now_s(self):
            return 0.0

        def tune(self, frequency_hz):
            return frequency_hz

        def exchange(self, burst, at_s, *_):
            self.sent_s = at_s
            return record.copy()

    memory = []
    with tempfile.TemporaryDirectory() as folder, patch("isarlab.acquisition._station.SoapyRadio", Instant):
        watch = lambda *_: memory.append(psutil.Process().memory_info().rss / 1e6)  # noqa: E731
        session = Session(
            capture_file=Path(folder, "run.h5"),
            access=Access(),
            provenance=Provenance(),
            progress=watch,
            keep_raw=keep_raw,
        )
        taken_s = seconds(lambda: run_to_journal(campaign, session, resume=False))
    name = compression + ", raw I/Q kept" * keep_raw
    return [
        name,
        f"{campaign.schedule.pulses * record.size / RATE_HZ / taken_s:.2f}x",
        f"{memory[len(memory) // 10]:.0f} MB, {memory[-1]:.0f} MB",
    ]


if __name__ == "__main__":
    print_computer()
    cases = ("dechirp", False), ("matched", False), ("dechirp", True)
    print_table(
        ["Case", "Over real time", "Memory after 2 s and 20 s"], [in_fresh_process(measure, *case) for case in cases]
    )
