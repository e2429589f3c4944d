"""Help that groups a command's options by what they are for, and cuts nothing off."""

import inspect
from typing import Any

from typer.core import TyperGroup

from isarlab.cli._pictures import STYLING_NAMES

_OPTIONS = {
    "What to use": "channel basis polarisation band_hz sector_deg interval sweep angle_deg between_m range_m",
    "Imaging": "method extent_m pixel_m voxel_m z_m window count range_weighting",
    "Antennas": "beamwidth_deg antenna_gain",
    "Motion compensation": "align autofocus subaperture remove_clutter pick rotation",
    "Track": "track site target track_offset_s heading_deg",
    "Background and gate": "background gate gate_m drift drift_anchor_m",
    "Reference": "reference sphere_diameter_m plate_m trihedral_edge_m cylinder_m reference_table polar_reference "
    "sphere_only reference_background reference_range_m cable_delay_s",
    "Picture": " ".join([*STYLING_NAMES, "frames", "slices_m", "against"]),
}
_COMMANDS = {
    "Measure": "demo init plan check sim acquire dechirp",
    "Process": "calibrate focus image volume scatterers rcs batch",
    "Look": "view plot profile spectrogram compare",
    "Files": "info convert",
}
# A group with one option would only scatter a short list.
_FEWEST_IN_A_GROUP = 2


def write_help(command: Any, context: Any, formatter: Any) -> None:
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    formatter.write_usage(context.command_path, " ".join(["[OPTIONS]", *(one.metavar for one in arguments)]))
    formatter.write_paragraph()
    formatter.write_text(inspect.cleandoc(command.help or ""))
    options = [one for one in command.get_params(context) if one.param_type_name == "option"]
    groups = {title: [one for one in options if one.name in names.split()] for title, names in _OPTIONS.items()}
    groups = {title: its for title, its in groups.items() if len(its) >= _FEWEST_IN_A_GROUP}
    rest = [one for one in options if not any(one in its for its in groups.values())]
    for title, its in {"Arguments": arguments, "Options": rest, **groups}.items():
        if its:
            with formatter.section(title):
                formatter.write_dl([_row(one) for one in its])


def _row(parameter: Any) -> tuple[str, str]:
    if parameter.param_type_name == "argument":
        return parameter.metavar, parameter.help or ""
    flags = " / ".join(filter(None, [", ".join(sorted(parameter.opts, key=len)), *parameter.secondary_opts]))
    default = parameter.default
    if parameter.required:
        return f"{flags} {parameter.metavar}", f"{parameter.help}  [required]"
    if parameter.is_flag:
        return flags, parameter.help + "  [default: on]" * (default is True)
    shown = f"{default:g}" if isinstance(default, float) else default
    return f"{flags} {parameter.metavar or ''}", f"{parameter.help}" + f"  [default: {shown}]" * (default is not None)


class GroupedCommands(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, names in _COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{name:<11}", " ".join((self.commands[name].help or "").split())) for name in names.split()]
                )
        with formatter.section("Options"):
            formatter.write_dl([_row(one) for one in self.get_params(ctx)])
