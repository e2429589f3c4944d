"""What is known of an SDR from its address alone, so that a campaign can be refused without connecting."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from isarlab.core import Real


@dataclass(frozen=True)
class _Model:
    """The limits are the widest of any variant. The SDR itself is asked again when it is set up."""

    name: str
    address: str
    band_hz: tuple[float, float]
    fastest_hz: tuple[float, ...]
    """The highest sample rate with one receiver, and with two if it has two."""
    retune_s: float = 0.0
    """The least, for both directions."""
    burst_s: float = 0.0
    clocks_hz: tuple[float, ...] = ()
    """If any, the sample rate must divide one of these."""


_MODELS = (
    # UHD sleeps for 2 ms after tuning each of an AD9361's two synthesisers.
    _Model("a USRP B200 or B210", r"type=b200|product=B2", (42e6, 6.008e9), (61.44e6, 30.72e6), retune_s=4e-3),
    _Model("a USRP X300 or X310", r"type=x300|product=X3", (0, 6e9), (200e6, 200e6), clocks_hz=(200e6, 184.32e6)),
    _Model("a LimeSDR", r"driver=lime", (100e3, 3.8e9), (61.44e6, 61.44e6)),
    _Model("a bladeRF", r"driver=bladerf", (47e6, 6e9), (61.44e6, 61.44e6)),
    # Faster than USB 2 carries, it leaves gaps between its buffers and does not say so. A burst takes 18 buffers.
    _Model("a Pluto", r"driver=plutosdr", (47e6, 6e9), (5e6,), burst_s=0.3),
)
_UNKNOWN = _Model("this SDR", "", (0, math.inf), (math.inf, math.inf))


def beyond_the_model(address: str, tunings_hz: Real, sample_rate_hz: float, receivers: int) -> Iterator[str]:
    model = _model_at(address)
    if tunings_hz.min() < model.band_hz[0] or tunings_hz.max() > model.band_hz[1]:
        yield (
            f"{model.name} tunes only from {model.band_hz[0]:g} to {model.band_hz[1]:g} Hz; "
            "behind a converter, give frequency_offset_hz"
        )
    if receivers > len(model.fastest_hz):
        yield f"{model.name} has no second receiver for 'reference: channel', so it can measure only far targets"
    elif sample_rate_hz > model.fastest_hz[receivers - 1]:
        both = " with two receivers" * (receivers > 1)
        yield f"{model.name} streams at most {model.fastest_hz[receivers - 1]:g} samples a second{both}"
    elif model.clocks_hz and all(abs(math.remainder(hz / sample_rate_hz, 1)) > 1e-6 for hz in model.clocks_hz):
        yield f"the sample rate of {model.name} must be {model.clocks_hz[0]:g} Hz over a whole number"


def too_fast_for_the_model(address: str, steps: int, step_s: float, pulse_s: float, prf_hz: float) -> Iterator[str]:
    model = _model_at(address)
    yield from too_fast(model.name, model.retune_s, max(model.burst_s, pulse_s), steps, step_s, prf_hz)


def too_fast(name: str, retune_s: float, burst_s: float, steps: int, step_s: float, prf_hz: float) -> Iterator[str]:
    needed_s = burst_s + retune_s * (steps > 1)
    if steps > 1 and step_s < needed_s:
        yield f"{name} needs {needed_s:.3g} s to retune and send; raise step_s, or narrow the band to one sub-band"
    elif retune_s + burst_s > 1e-3 and prf_hz * (sweep_s := (steps - 1) * step_s + needed_s) > 1:
        yield f"{name} needs {sweep_s:.3g} s for a sweep; lower prf_hz to {1 / sweep_s:.3g} or less"


def _model_at(address: str) -> _Model:
    address = address.replace(" ", "")
    return next((model for model in _MODELS if re.search(model.address, address, re.IGNORECASE)), _UNKNOWN)
