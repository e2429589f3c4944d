"""A capture as the commands' common flags ask for it."""

from dataclasses import replace

import numpy as np

from isarlab.core import Capture, is_raw_import


def adjusted(capture: Capture, channel: str | None, range_m: float | None) -> Capture:
    if channel is not None:
        capture = capture.select_channel(channel)
    if range_m is None:
        return capture
    if is_raw_import(capture) and capture.range_m is None and capture.reference_range_m is None:
        capture = replace(capture, reference_range_m=np.array(0.0))
    return replace(
        capture, range_m=np.array(range_m), provenance=capture.provenance.after("set range", range_m=range_m)
    )
