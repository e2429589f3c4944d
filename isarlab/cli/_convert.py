"""isarlab convert"""

from pathlib import Path
from typing import Annotated

from isarlab.cli._console import say
from isarlab.cli._options import Channel, Input, Overwrite, Range, output_option


def convert(
    source: Input,
    outputs: Annotated[list[Path], output_option(".h5, .npz or .mat.")],
    channel: Channel = None,
    range_m: Range = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a capture or an image in another format."""
    from isarlab.core import Capture, InputError
    from isarlab.formats import RECORD_SUFFIXES, load_any
    from isarlab.workflows import Outputs, with_channel_and_range

    value = load_any(source)
    if isinstance(value, Capture):
        value = with_channel_and_range(value, channel, range_m)
    elif range_m is not None:
        raise InputError(f"{source} holds an image, and --range-m is for a capture")
    elif channel is not None:
        value = value.select_channel(channel)
    files = Outputs([source], overwrite)
    files.check(outputs, RECORD_SUFFIXES, value)
    for output in outputs:
        files.save(value, output)
        say(f"Wrote {output}")
