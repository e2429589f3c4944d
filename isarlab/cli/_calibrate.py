"""isarlab calibrate"""

from pathlib import Path
from typing import Annotated, Any

import typer

from isarlab.cli._console import say, say_facts
from isarlab.cli._options import Channel, Input, Overwrite, Range, output_option
from isarlab.core import InputError, polar_standard

Pair = tuple[float, float] | None


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def calibrate(
    source: Input,
    outputs: Annotated[list[Path], output_option("The calibrated capture: .h5, .npz or .mat.")],
    background: Annotated[Path | None, _option("FILE", "The empty room: one sweep, or one for each angle.")] = None,
    reference: Annotated[Path | None, _option("FILE", "The reference target.")] = None,
    sphere_diameter_m: Annotated[float | None, _option("D", "The reference is a metal sphere.")] = None,
    plate_m: Annotated[Pair, _option("W H", "It is a flat plate.")] = None,
    trihedral_edge_m: Annotated[float | None, _option("A", "It is a triangular trihedral.")] = None,
    cylinder_m: Annotated[Pair, _option("D L", "It is a cylinder, broadside on.")] = None,
    reference_table: Annotated[Path | None, _option("CSV", "Its frequency_hz, rcs_dbsm and maybe phase_deg.")] = None,
    polar_reference: Annotated[
        list[str] | None,
        _option("KIND:TILT=FILE", "A tilted wire or dihedral, as in wire:45=rod.h5. Two or more fix the whole matrix."),
    ] = None,
    sphere_only: Annotated[
        bool, typer.Option("--sphere-only", help="Fix the matrix by the sphere alone. Only for one reciprocal antenna.")
    ] = False,
    polarisation: Annotated[
        str | None, _option("HH=S31,...", "Which channel of these files is which polarisation.")
    ] = None,
    reference_background: Annotated[Path | None, _option("FILE", "The reference's own empty room.")] = None,
    reference_range_m: Annotated[float | None, _option("R", "Its range. Alone, this gives the cables' delay.")] = None,
    cable_delay_s: Annotated[float | None, _option("T", "The cables' delay, where there is no reference.")] = None,
    calibration: Annotated[Path | None, _option("FILE", "A saved calibration, instead of all the above.")] = None,
    save_calibration: Annotated[Path | None, _option("FILE", "Keep the calibration for other captures.")] = None,
    range_m: Range = None,
    band_hz: Annotated[Pair, _option("LOW HIGH", "Use only these frequencies.")] = None,
    gate_m: Annotated[Pair, _option("NEAR FAR", "About the centre. By default half the range each way.")] = None,
    gate: Annotated[bool, typer.Option(help="Gate in range.")] = True,
    drift_anchor_m: Annotated[float | None, _option("R", "Fit drift on the fixed echo at this raw range.")] = None,
    drift: Annotated[bool, typer.Option(help="Fit gain and delay drift against the background.")] = True,
    remove_clutter: Annotated[bool, typer.Option("--remove-clutter", help="Subtract what does not turn.")] = False,
    find_centre: Annotated[bool, typer.Option("--find-centre", help="Estimate the rotation centre's range.")] = False,
    channel: Channel = None,
    overwrite: Overwrite = False,
) -> None:
    """Subtract the background, gate, and scale to square metres by a reference target."""
    from isarlab import Calibration, Capture, Standard, load, load_calibration, measure_calibration, pipeline
    from isarlab.formats import RECORD_SUFFIXES
    from isarlab.formats.foreign.tables import read_reference_table
    from isarlab.processing import within_band
    from isarlab.processing.imaging import strongest_echo_m
    from isarlab.reports import step_facts
    from isarlab.workflows import Outputs, require_distinct, with_channel_and_range

    polar, names = [_polar_reference(text) for text in polar_reference or ()], _channel_names(polarisation)

    def read(path: Path) -> Capture:
        return load(path).rename_channels(**names) if names else load(path)

    saved = load_calibration(calibration) if calibration else None
    # Every channel has a part in each of the others, so one is picked only at the end.
    is_matrix = bool(polar) or sphere_only or (saved is not None and saved.crosstalk is not None)
    capture = with_channel_and_range(read(source), None if is_matrix else channel, range_m)
    capture = within_band(capture, *band_hz) if band_hz else capture
    kept = [save_calibration] if save_calibration else []
    inputs = [source, background, reference, reference_background, reference_table, calibration]
    files = Outputs([*inputs, *(path for *_, path in polar)], overwrite)
    require_distinct([*dict.fromkeys(outputs), *kept])
    files.check(outputs, RECORD_SUFFIXES, Capture)
    files.check(kept, RECORD_SUFFIXES, Calibration)

    standards = [
        *([] if sphere_diameter_m is None else [Standard.sphere(sphere_diameter_m)]),
        *([Standard.plate(*plate_m)] if plate_m else []),
        *([] if trihedral_edge_m is None else [Standard.trihedral(trihedral_edge_m)]),
        *([Standard.cylinder(*cylinder_m)] if cylinder_m else []),
    ]
    if reference_table:
        standards.append(Standard.table(*read_reference_table(reference_table)))
    if len(standards) > 1:
        raise InputError("the reference is described twice; keep one shape")
    if reference and not standards and reference_range_m is None:
        raise InputError("say what the reference is, as with --sphere-diameter-m, or give --reference-range-m alone")
    if calibration and any(
        given is not None
        for given in (
            background,
            reference,
            reference_background,
            reference_range_m,
            cable_delay_s,
            *standards,
            *polar,
            sphere_only or None,
        )
    ):
        raise InputError("--calibration holds the background and the reference already; leave those out")
    if saved:
        known = saved
    else:
        known = measure_calibration(
            capture,
            background=read(background) if background else None,
            reference=read(reference) if reference else None,
            standard=standards[0] if standards else None,
            reference_background=read(reference_background) if reference_background else None,
            reference_range_m=reference_range_m,
            cable_delay_s=cable_delay_s,
            drift=drift,
            polar_references=[(kind, tilt_deg, read(path)) for kind, tilt_deg, path in polar],
            sphere_only=sphere_only,
        )
    result = pipeline.calibrate(
        capture,
        known,
        gate_m=(gate_m or "auto") if gate else "none",
        drift=("auto" if drift_anchor_m is None else drift_anchor_m) if drift else "none",
        remove_clutter=remove_clutter,
        find_centre=find_centre,
    )
    facts = step_facts(*result.provenance.steps[len(capture.provenance.steps) :])
    result = result.select_channel(channel) if channel and is_matrix else result
    if result.frequency_hz.size > 1:
        facts["Strongest echo"] = ", ".join(
            f"{name} at {place:.4f} m" for name, place in zip(result.channels, strongest_echo_m(result), strict=True)
        )
    say_facts(facts)
    for path in (*outputs, *kept):
        files.save(known if path in kept else result, path)
        say(f"Wrote {path}")


def _polar_reference(text: str) -> tuple[str, float, Path]:
    standard, _, name = text.partition("=")
    kind, colon, tilt = standard.partition(":")
    if not (colon and name):
        raise InputError(f"a polar reference is KIND:TILT=FILE, as in wire:45=rod.h5, not '{text}'")
    return *polar_standard(kind, tilt), Path(name).expanduser()


def _channel_names(text: str | None) -> dict[str, str]:
    pairs = [pair.partition("=")[::2] for pair in text.split(",")] if text else []
    names = {new.strip().upper(): old.strip() for new, old in pairs}
    if len(names) < len(pairs) or not all(new and old for new, old in names.items()):
        raise InputError(f"--polarisation names each channel once, as in HH=S31,HV=S32,VH=S41,VV=S42, not '{text}'")
    return names
