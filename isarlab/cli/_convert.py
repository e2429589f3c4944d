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
    from isarlab.core import Capture, InputError
    from isarlab.formats import RECORD_SUFFIXES, load_any, save
    from isarlab.workflows import adjusted, check_outputs, refuse_to_replace_captures, refuse_to_replace_measurements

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
