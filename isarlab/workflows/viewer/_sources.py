"""What the viewer shows of a saved image or volume, and the command that draws the same."""

import os
import shlex
import subprocess
from typing import Any, Protocol

import numpy as np

from isarlab.core import Image, InputError, Volume, column_axis
from isarlab.reports import axis_labels, image_caption, levels_for_a_page
from isarlab.workflows.viewer._query import Query

Answer = dict[str, Any]


class Source(Protocol):
    name: str

    def about(self, query: Query) -> Answer:
        """What the controls are set up from."""

    def image(self, query: Query) -> Answer: ...

    def rcs(self, query: Query) -> Answer:
        raise InputError("an RCS pattern needs the capture, and not its image")


class ImageSource(Source):
    def __init__(self, image: Image, name: str, file: str | None) -> None:
        self._image, self.name, self._file = image, name, file

    def about(self, query: Query) -> Answer:
        return {"name": self.name, "channels": self._image.channels}

    def image(self, query: Query) -> Answer:
        channel = query.choice("channel", self._image.channels)
        command = command_line(
            "plot", self._file, "view.png", channel=channel if len(self._image.channels) > 1 else None
        )
        return image_answer(self._image.select_channel(channel)) | {"command": command}


class VolumeSource(Source):
    def __init__(self, volume: Volume, name: str, file: str | None) -> None:
        self._volume, self.name, self._file = volume, name, file
        self._axes_m = {"z": volume.z_m, "y": volume.y_m, "x": volume.x_m}
        self._peaks = [np.unravel_index(abs(values).argmax(), values.shape) for values in volume.values]

    def about(self, query: Query) -> Answer:
        return {
            "name": self.name,
            "channels": self._volume.channels,
            "axes_m": {name: axis.tolist() for name, axis in self._axes_m.items()},
            "brightest": dict(zip(self._axes_m, map(int, self._peaks[0]), strict=True)),
        }

    def image(self, query: Query) -> Answer:
        """Every slice is on the whole volume's scale, or an empty one would look full."""
        volume, names = self._volume, list(self._axes_m)
        channel, fixed = query.choice("channel", volume.channels), query.choice("axis", names)
        index, (up, across) = query.index("slice", self._axes_m[fixed].size), (one for one in names if one != fixed)
        values, peak = volume.values[volume.channels.index(channel)], self._peaks[volume.channels.index(channel)]
        through = {
            name: self._axes_m[name][index if name == fixed else at] for name, at in zip(names, peak, strict=True)
        }
        options = {
            "channel": channel if len(volume.channels) > 1 else None,
            "slices_m": [round(through[name], 6) for name in "xyz"],
        }
        plane = values.take(index, axis=names.index(fixed))
        return levels_for_a_page(plane, self._axes_m[across], self._axes_m[up], volume.scale) | {
            "top_db": 20 * np.log10(max(float(abs(values[peak])), 1e-15)),
            "axes": [f"{across}_m", f"{up}_m"],
            "labels": [f"{across} (m)", f"{up} (m)"],
            "caption": ", ".join(filter(None, [image_caption(volume), f"{fixed} = {through[fixed]:.4g} m"])),
            "command": command_line("plot", self._file, "view.png", **options),
            "notes": [],
        }


def image_answer(image: Image) -> Answer:
    """Of its first channel."""
    name, across = column_axis(image)
    return levels_for_a_page(image.values[0], across, image.y_m, image.scale) | {
        "axes": [name, "y_m"],
        "labels": axis_labels(image),
        "caption": image_caption(image),
        "notes": [],
    }


def command_line(command: str, file: str | None, output: str, **options: Any) -> str:
    """Quoted for this computer's shell. A value from Python has no file, and so no command."""
    if file is None:
        return ""
    words = ["isarlab", command, f".{os.sep}{file}" if file.startswith("-") else file, "-o", output]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, str):
            words += [flag, value]
        elif value is not None:
            words += [flag, *(f"{number:.15g}" for number in np.atleast_1d(value))]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
