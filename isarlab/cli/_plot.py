"""isarlab plot"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isarlab.cli._console import say
from isarlab.cli._options import Against, Channel, FrequencyOfACut, OneAngle, Overwrite, Sphere, output_option
from isarlab.cli._pictures import PICTURES, Styling, with_styling

if TYPE_CHECKING:
    from isarlab.workflows import Cut


@with_styling
def plot(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="Any result that isarlab has saved, or a capture.")],
    outputs: Annotated[list[Path], output_option(f"{PICTURES}.")],
    styling: Styling,
    channel: Channel = None,
    frequency_hz: FrequencyOfACut = None,
    against: Against = None,
    angle_deg: OneAngle = None,
    sphere_diameter_m: Sphere = None,
    slices_m: Annotated[
        tuple[float, float, float] | None, typer.Option(metavar="X Y Z", help="Where a volume's slices cross.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a saved result again, without working it out anew."""
    from isarlab.workflows import Cut

    redraw(
        source,
        outputs,
        styling,
        channel,
        overwrite,
        Cut(frequency_hz, against, angle_deg, sphere_diameter_m, slices_m=slices_m),
    )


def redraw(
    source: Path, outputs: list[Path], styling: Styling, channel: str | None, overwrite: bool, cut: "Cut | None" = None
) -> None:
    import isarlab
    from isarlab.core import PICTURE_SUFFIXES
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.workflows import Outputs, in_channel, picture_of

    files = Outputs([source, styling.outline], overwrite)
    value = (isarlab.load_result if source.suffix.lower() in (*RECORD_SUFFIXES, ".csv") else isarlab.load)(source)
    files.check(outputs, PICTURE_SUFFIXES)
    look = styling.look(source.name, 30 if isinstance(value, isarlab.Volume) else 40)
    for output in outputs:
        files.write(picture_of(in_channel(value, channel), output.suffix, look, cut), output)
        say(f"Wrote {output}")
