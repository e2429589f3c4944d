"""The default focusing beside fastsar's PGA, and its memory on a long capture. Needs the `benchmark` extra."""

import numpy as np
from timing import in_fresh_process, median_seconds, peak_bytes, print_computer, print_table

from isarlab import focus
from tests.motion import random_phase
from tests.support import moved, phase_mse, tones, unlocated, with_noise

SIDE = 1024


def beside_peer(kind: str, snr_db: float) -> list[str]:
    from fastsar.autofocus import pga

    time = np.linspace(-1, 1, SIDE)
    phase = random_phase(SIDE) if kind == "random" else 20 * time**2 + 8 * time**3 + 2 * np.sin(9 * time)
    samples = with_noise(moved(tones(SIDE, SIDE, 300, spread=0.4), 0, phase), snr_db).astype(np.complex64)
    capture, image = unlocated(samples), np.fft.ifft2(np.fft.ifftshift(samples))
    estimates = -np.radians(focus(capture).phase_correction_deg), pga(image)[1]
    errors = [f"{phase_mse(estimate, phase) ** 0.5:.3f} rad" for estimate in estimates]
    ours_s, theirs_s = median_seconds(lambda: focus(capture), lambda: pga(image), rounds=3)
    return [
        f"{kind}, {snr_db:+g} dB",
        errors[0],
        f"{ours_s:.2f} s",
        errors[1],
        f"{theirs_s:.2f} s",
        f"{ours_s / theirs_s:.2f}",
    ]


def memory(pulses: int) -> list[str]:
    focus(unlocated(tones(64, 64, 5)))
    samples = moved(tones(pulses, 128, 40), np.linspace(0, 20, pulses), random_phase(pulses))
    capture = unlocated(with_noise(samples, 10).astype(np.complex64))
    return [str(pulses), f"{peak_bytes(lambda: focus(capture)) / capture.samples.nbytes:.1f}x"]


if __name__ == "__main__":
    print_computer()
    print_table(
        ["Phase error, SNR", "Left by auto", "Time", "Left by fastsar", "Time", "Time ratio"],
        [beside_peer("smooth", 10), beside_peer("random", 10), beside_peer("smooth", -10)],
    )
    print_table(
        ["Pulses of 128 frequencies", "Peak memory over the samples"],
        [in_fresh_process(memory, n) for n in (10_000, 40_000)],
    )
