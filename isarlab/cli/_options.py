"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

Box = tuple[float, float, float, float, float, float] | None
Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT",
        help="A capture (.h5, .npz, .mat); a VNA's or a solver's export, table or folder; or a descriptor (.yaml).",
    ),
]
CampaignFile = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A campaign file.")]
Simulate = Annotated[bool, typer.Option("--simulate", help="Run the drivers against simulated instruments.")]
Transcript = Annotated[Path | None, typer.Option(metavar="FILE.jsonl", help="Append all wire traffic to this file.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace an output even if it is a measurement or a file of your own.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Channel = Annotated[str | None, typer.Option(metavar="NAME", help="Use this channel alone.")]
Basis = Annotated[
    str | None,
    typer.Option(metavar="B", help="For HH, HV, VH and VV: circular, pauli, linear, or a tilt in degrees."),
]
Sector = Annotated[
    tuple[float, float] | None, typer.Option(metavar="A B", help="Use only the angles counter-clockwise from A to B.")
]
Band = Annotated[tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="Use only these frequencies.")]
FrequencyOfACut = Annotated[
    float | None, typer.Option(metavar="F", help="Of a pattern's plot and statistics. By default the middle one.")
]
Against = Annotated[str | None, typer.Option(metavar="AXIS", help="Draw a pattern against angle or frequency.")]
OneAngle = Annotated[float | None, typer.Option(metavar="A", help="Draw a pattern against frequency, at this angle.")]
Sphere = Annotated[
    float | None, typer.Option(metavar="D", help="Draw it against frequency, over this sphere's Mie series.")
]
Range = Annotated[float | None, typer.Option(metavar="R", help="Antenna to centre, if the capture does not say.")]
Method = Annotated[str, typer.Option(metavar="M", help="auto, backprojection, range-doppler, sparse or music.")]
Extent = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option(metavar="X0 X1 Y0 Y1", help="The area to image. By default the target is found and framed."),
]
Pixel = Annotated[float | None, typer.Option(metavar="P", help="By default, about a quarter of a resolution cell.")]
Window = Annotated[
    str, typer.Option(metavar="W", help="taylor, hann, hamming, blackman, none; or any of SciPy's, as in kaiser:6.")
]
DynamicRange = Annotated[
    float, typer.Option(min=1, metavar="DB", help="The span of the colour bar, under the highest peak of all.")
]
Align = Annotated[str | None, typer.Option(metavar="M", help="Range alignment: auto, correlation, entropy or none.")]
Autofocus = Annotated[
    str | None,
    typer.Option(
        metavar="M",
        help="auto, conventional, capon, signal-subspace, noise-subspace, dominant-scatterer, doppler-centroid, pga, "
        "ml-eigenvector, weighted-eigenvector, min-entropy or none.",
    ),
]
RemoveClutter = Annotated[
    bool | None,
    typer.Option("--remove-clutter/--keep-clutter", help="Fixed and swaying echoes. By default removed with a track."),
]
Pick = Annotated[int, typer.Option(metavar="N", help="Which of several moving targets, from the strongest.")]
Subaperture = Annotated[
    int | None, typer.Option(metavar="N", help="Pulses in a sub-aperture, for the six methods of She et al.")
]
Count = Annotated[int | None, typer.Option(metavar="N", help="How many scatterers. By default it is estimated.")]
TrackFile = Annotated[
    str | None, typer.Option("--track", metavar="FILE", help="A tracker's log; 'none' ignores a stored track.")
]
Site = Annotated[
    tuple[float, float, float] | None,
    typer.Option(metavar="LAT LON HEIGHT", help="The radar's place, for a track of latitudes and longitudes."),
]
Target = Annotated[str | None, typer.Option(metavar="ID", help="Which of the track's targets.")]
TrackOffset = Annotated[float | None, typer.Option(metavar="S", help="Added to the track's times.")]
Heading = Annotated[float | None, typer.Option(metavar="DEG", help="What the track's relative bearings are from.")]


def output_option(kinds: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=f"{kinds} May repeat; the suffix picks the format.")
