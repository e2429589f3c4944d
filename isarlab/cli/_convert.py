"""isarlab convert"""

from pathlib import Path
from typing import Annotated

from isarlab.cli._console import say
from isarlab.cli._options import Basis, Channel, Input, Overwrite, Range, output_option
from isarlab.cli._pictures import Styling
from isarlab.cli._plot import redraw


def convert(
    source: Input,
    outputs: Annotated[
        list[Path], output_option(".h5, .npz or .mat; for a capture also .csv or .s2p; for a volume, .vti.")
    ],
    basis: Basis = None,
    channel: Channel = None,
    range_m: Range = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a capture, an image or a volume in another format."""
    from isarlab.core import PICTURE_SUFFIXES, Capture, InputError, Volume
    from isarlab.formats import CAPTURE_TEXT_SUFFIXES, RECORD_SUFFIXES, VTK_SUFFIXES, capture_texts, load_any
    from isarlab.processing import change_basis
    from isarlab.workflows import Outputs, with_channel_and_range

    if all(output.suffix.lower() in PICTURE_SUFFIXES for output in outputs) and not (basis or range_m):
        redraw(source, outputs, Styling(), channel, overwrite)
        return
    value = load_any(source)
    if isinstance(value, Capture):
        value = with_channel_and_range(value, channel, range_m, basis)
    elif range_m is not None:
        raise InputError(f"{source} holds no capture, and --range-m is for one")
    else:
        value = value if basis is None else change_basis(value, basis)  # type: ignore[type-var]
        value = value if channel is None else value.select_channel(channel)
    files = Outputs([source], overwrite)
    texts = {output: capture_texts(value, output) if isinstance(value, Capture) else {} for output in outputs}
    suffixes = (*RECORD_SUFFIXES, *(CAPTURE_TEXT_SUFFIXES if isinstance(value, Capture) else ()))
    suffixes += VTK_SUFFIXES if isinstance(value, Volume) else ()
    files.check([output for output in outputs if not texts[output]], suffixes, value)
    for path, content in (file for its in texts.values() for file in its.items()):
        files.check([path], (path.suffix.lower(),), content)
    for output, its in texts.items():
        for path, content in its.items():
            files.write(content, path)
        if not its:
            files.save(value, output)
        say(f"Wrote {output}" if len(its) < 2 else f"Wrote {len(its)} files, from {next(iter(its))} on")
