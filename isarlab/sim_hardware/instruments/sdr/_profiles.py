"""The habits of five SDRs, from their drivers' sources. An address chooses one."""

import math
import re
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Profile:
    """By default an imagined SDR, which tunes anywhere at once.

    Attributes:
        fastest_hz: the highest sample rate with one receiver, and with two if it has two.
        clock_hz: if any, the sample rate is this over a whole number.
        loop_samples: from sending to receiving.
        retune_s: for each direction.
        recalibration_s: besides, after a step of more than 100 MHz from where it last did so.
        agc_throws: whether setting the gain mode does.
        pairs_channels: whether it needs as many transmitters as receivers.
        stamps_need_asking: whether two channels lose their time stamps without the stream argument meta=meta.
        clock_needs_receiver: whether its time is the stamp of the last packet that it received.
        ports: its antennas' names, for sending and for receiving. The first is chosen at the start.
        deaf_ports_above_hz: past this, those first ones give nothing.
    """

    keys: tuple[str, str] = ("simulated", "radio")
    band_hz: tuple[float, float] = (0.0, math.inf)
    fastest_hz: tuple[float, ...] = (500e6, 500e6)
    clock_hz: float | None = None
    gains_db: tuple[float, float] = (0.0, 60.0)
    loop_samples: float = 98.3
    retune_s: float = 0.0
    recalibration_s: float = 0.0
    has_time: bool = True
    agc_throws: bool = False
    pairs_channels: bool = False
    stamps_need_asking: bool = False
    clock_needs_receiver: bool = False
    ports: tuple[tuple[str, ...], tuple[str, ...]] = (("TX/RX",), ("RX2", "TX/RX"))
    deaf_ports_above_hz: float = math.inf
    buffer_s: float = 0.0


_BY_ADDRESS = {
    "type=b200|product=B2": Profile(
        ("b200", "B210"),
        (70e6, 6e9),
        (61.44e6, 30.72e6),
        gains_db=(0.0, 76.0),
        loop_samples=160.4,
        retune_s=2.5e-3,
        recalibration_s=20e-3,
        pairs_channels=True,
    ),
    "type=x300|product=X3": Profile(
        ("x300", "X310"), (10e6, 6e9), (200e6, 200e6), 200e6, (0.0, 31.5), 54.6, retune_s=0.3e-3, agc_throws=True
    ),
    "driver=lime": Profile(
        ("FX3", "LimeSDR-USB"),
        (100e3, 3.8e9),
        (61.44e6, 61.44e6),
        loop_samples=121.7,
        retune_s=5e-3,
        clock_needs_receiver=True,
        ports=(("BAND1", "BAND2"), ("LNAL", "LNAH", "LNAW")),
        deaf_ports_above_hz=2e9,
    ),
    "driver=bladerf": Profile(
        ("bladeRF", "bladerf2"),
        (70e6, 6e9),
        (61.44e6, 61.44e6),
        loop_samples=47.2,
        retune_s=10e-3,
        pairs_channels=True,
        stamps_need_asking=True,
        ports=(("TX",), ("RX",)),
    ),
    "driver=plutosdr": Profile(
        ("PlutoSDR", "ADALM-PLUTO"),
        (325e6, 3.8e9),
        (61.44e6,),
        retune_s=2e-3,
        has_time=False,
        ports=(("A",), ("A_BALANCED",)),
        buffer_s=1 / 60,
    ),
}


def profile_of(address: str, quirks: tuple[str, ...]) -> Profile:
    address = address.replace(" ", "")
    profile = next((one for mark, one in _BY_ADDRESS.items() if re.search(mark, address, re.IGNORECASE)), Profile())
    return replace(profile, has_time=False) if "no-hardware-time" in quirks else profile
