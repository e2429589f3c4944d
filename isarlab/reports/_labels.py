"""What a picture's axes are called, and the line that says how it was made."""

from isarlab.core import Image, Volume

DOPPLER_LABELS = {
    "doppler_hz": "Doppler (Hz), positive closing",
    "doppler_cycles_per_pulse": "Doppler (cycles per pulse), positive closing",
}
# From farther off an axis, or over a wider sector, neither x nor y is down-range.
_ALONG_AN_AXIS_DEG, _WIDEST_SECTOR_DEG = 20.0, 90.0
_WHOLE_CIRCLE_DEG = 357.0


def axis_labels(image: Image) -> tuple[str, str]:
    """Across and up."""
    if image.x_m is None:
        return DOPPLER_LABELS[
            "doppler_cycles_per_pulse" if image.doppler_hz is None else "doppler_hz"
        ], "Down-range (m)"
    across, along = "x (m), in the target's frame", "y (m), in the target's frame"
    first_deg, last_deg = (0.0, 0.0) if image.aspect_deg is None else image.aspect_deg
    off_y_deg = abs(((first_deg + last_deg) / 2 + 90) % 180 - 90)
    if last_deg - first_deg > _WIDEST_SECTOR_DEG:
        across, along = "x (m): cross-range at 0 deg", "y (m): down-range at 0 deg"
    elif off_y_deg <= _ALONG_AN_AXIS_DEG:
        across, along = "Cross-range, x (m)", "Down-range, y (m)"
    elif off_y_deg >= 90 - _ALONG_AN_AXIS_DEG:
        across, along = "Down-range, x (m)", "Cross-range, y (m)"
    return across + "; may be mirrored" * image.may_be_mirrored, along


def worded_sector(first_deg: float, last_deg: float) -> str:
    if last_deg - first_deg > _WHOLE_CIRCLE_DEG:
        return "all round"
    return f"{round(first_deg, 3) + 0.0:.4g} to {round(last_deg, 3) + 0.0:.4g} deg"


def image_caption(image: Image | Volume) -> str:
    made = next((step.settings for step in reversed(image.provenance.steps) if step.name in ("image", "volume")), {})
    parts = []
    if band_hz := made.get("band_hz"):
        parts.append(" to ".join(dict.fromkeys(f"{end / 1e9:.5g}" for end in band_hz)) + " GHz")
    if isinstance(image, Image) and image.aspect_deg is not None:
        parts.append(worded_sector(*image.aspect_deg))
    if window := made.get("window"):
        parts.append("no window" if window == "none" else f"{window} window")
    elif "method" in made:
        parts.append(made["method"])
    if isinstance(image, Image) and image.z_m:
        parts.append(f"z = {image.z_m:g} m")
    return ", ".join(parts)
