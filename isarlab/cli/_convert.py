"""isarlab convert"""

from pathlib import Path
from typing import Annotated

from isarlab.cli._console import say
from isarlab.cli._options import Channel, Input, Range, output_option


def convert(
    source: Input,
    outputs: Annotated[list[Path], output_option(".h5, .npz or .mat.")],
    channel: Channel = None,
    range_m: Range = None,
) -> None:
    """Write a capture or an image in another format."""
    from isarlab.cli._inputs import adjusted
    from isarlab.cli._outputs import check_outputs, refuse_to_replace_captures, refuse_to_replace_measurements
    from isarlab.core._capture import Capture
    from isarlab.core._errors import InputError
    from isarlab.formats._containers import RECORD_SUFFIXES
    from isarlab.formats._files import load_any, save

    value = load_any(source)
    check_outputs(outputs, RECORD_SUFFIXES, [source])
    if isinstance(value, Capture):
        refuse_to_replace_measurements(outputs, value)
        value = adjusted(value, channel, range_m)
    elif range_m is not None:
        raise InputError(f"{source} holds an image, and --range-m is for a capture")
    else:
        refuse_to_replace_captures(outputs)
        value = value if channel is None else value.select_channel(channel)
    for output in outputs:
        save(value, output)
        say(f"Wrote {output}")
