"""Sweeps in a table: an analyser's CSV export, or one long table of angle, frequency and value."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from isarlab.core import Complex, InputError, Real
from isarlab.formats._text import read_text
from isarlab.formats.foreign._delimited import Table, read_table
from isarlab.formats.foreign._headings import Heading, read_heading
from isarlab.formats.foreign._sweeps import HERTZ, SURELY_DEGREES, SURELY_HERTZ, Sweeps, from_pairs, same_frequencies

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn")

_VALUES = ("real", "imaginary", "magnitude", "phase")


@dataclass(frozen=True)
class Hints:
    """What a descriptor says, for a table that does not."""

    columns: tuple[str, ...] = ()
    frequency_unit: str = ""
    magnitude_unit: str = ""
    phase_unit: str = ""
    angle_unit: str = ""


def read_sweep_table(path: Path, hints: Hints, phase_path: Path | None = None) -> Sweeps:
    table = _Columns(path, hints, "magnitude" if phase_path else "")
    phases = table
    if phase_path:
        phases = _Columns(phase_path, replace(hints, columns=()), "phase")
        if not same_frequencies(np.sort(phases.frequency_hz), np.sort(table.frequency_hz)):
            raise InputError(f"{phase_path} has other frequencies than {path}")
    places, variables = table.places()
    phase_places, phase_variables = phases.places() if phase_path else (places, variables)
    if any(not np.array_equal(values, phase_variables.get(name, ())) for name, values in variables.items()):
        raise InputError(f"{phase_path} has other angles or times than {path}")
    channels: dict[str, Complex] = {}
    for name in dict.fromkeys(heading.channel for heading in table.headings if heading.role in (*_VALUES, "complex")):
        phase_name = phases.only_channel("phase") if phase_path and table.only_channel("magnitude") == name else name
        if phase_name is None or (name and phase_name):
            phase_name = name
        if table.has("complex", name):
            channels[name] = table.values("complex", name)[places]
        elif table.has("real", name) and table.has("imaginary", name):
            channels[name] = (table.values("real", name) + 1j * table.values("imaginary", name))[places]
        elif table.has("magnitude", name) and phases.has("phase", phase_name):
            channels[name] = from_pairs(table.magnitude(name)[places], phases.phase_deg(phase_name)[phase_places], "ma")
    if not channels:
        raise InputError(_without_values(path, table, phase_path))
    names = tuple(name or "ch1" for name in channels)
    return Sweeps(np.stack(list(channels.values())), table.frequency_hz[places[0]], names, variables).ascending(path)


def _without_values(path: Path, table: "_Columns", phase_path: Path | None) -> str:
    if phase_path:
        return f"{path} must hold magnitudes, and {phase_path} the phases of the same parameter"
    if table.lone_trace() is not None or any(heading.role in ("magnitude", "phase") for heading in table.headings):
        return (
            f"{path} holds a magnitude or a phase alone, and an image needs both; write a descriptor such as "
            "{file: MAGNITUDE.csv, phase_file: PHASE.csv, magnitude_unit: dB, phase_unit: deg}"
        )
    return f"{path}: its headings do not say what the values are; {_name_the_columns(path)}"


def _name_the_columns(path: Path) -> str:
    return f'write a descriptor such as {{file: "{path.name}", columns: [frequency_hz, S21_re, S21_im]}}'


class _Columns:
    def __init__(self, path: Path, hints: Hints, lone_role: str) -> None:
        text = read_text(path)
        if re.search(r"(?im)^\W*BEGIN\b", text) and not re.search(r"(?im)^\W*END\b", text):
            raise InputError(f"{path} has a BEGIN and no END; is it cut short?")
        self._path, self._hints, self._table = path, hints, read_table(path, text)
        self.headings = [read_heading(name) for name in hints.columns or _stated_names(self._table)]
        for index, (heading, cell) in enumerate(zip(self.headings, self._table.rows[0], strict=False)):
            if not heading.role and re.search(r"\d[ij]\)?$", cell):
                self.headings[index] = replace(heading, role="complex")
        frequencies = self._indices("frequency")
        if not frequencies:
            raise InputError(f"{path} has no column headed as the frequency; {_name_the_columns(path)}")
        self.frequency_hz = self._frequency_hz(frequencies[0])
        for index in frequencies[1:]:
            if not same_frequencies(self._frequency_hz(index), self.frequency_hz):
                raise InputError(f"{path}: columns {frequencies[0] + 1} and {index + 1} hold different frequencies")
        if lone_role and (trace := self.lone_trace()) is not None:
            parameter = self.headings[trace].channel
            self.headings[trace] = Heading(lone_role, "", parameter if re.fullmatch(r"S\d\d", parameter) else "")
        self._settle_angles()

    def has(self, role: str, channel: str) -> bool:
        return bool(self._indices(role, channel))

    def only_channel(self, role: str) -> str | None:
        found = self._indices(role)
        return self.headings[found[0]].channel if len(found) == 1 else None

    def lone_trace(self) -> int | None:
        """A formatted trace whose heading does not say what it is. An ENA adds a column of zeros."""
        others = [index for index, heading in enumerate(self.headings) if heading.role != "frequency"]
        if not 1 <= len(others) <= 2 or any(self.headings[index].role for index in others):
            return None
        return others[0] if len(others) == 1 or not self._table.column(others[1]).any() else None

    def values(self, role: str, channel: str) -> np.ndarray:
        first, *more = (self._finite(index) for index in self._indices(role, channel, one_unit=True))
        if any(not np.array_equal(first, other) for other in more):
            raise InputError(f"{self._path} has several columns for the {role} part of '{channel}'; rename all but one")
        return first

    def magnitude(self, channel: str) -> Real:
        values = self.values("magnitude", channel)
        unit = self._unit("magnitude", channel) or ("db" if (values < 0).any() else "")
        if unit not in ("db", "linear"):
            raise self._unstated("magnitude", "dB or linear")
        return 10 ** (values.clip(max=3000) / 20) if unit == "db" else values

    def phase_deg(self, channel: str) -> Real:
        values = self.values("phase", channel)
        # No phase in radians leaps by more than a turn.
        unit = self._unit("phase", channel) or ("deg" if abs(np.diff(values)).max(initial=0) > 100 else "")
        if unit not in ("deg", "rad"):
            raise self._unstated("phase", "deg or rad")
        return np.degrees(values) if unit == "rad" else values

    def places(self) -> tuple[np.ndarray, dict[str, Real]]:
        """The row of each (pulse, frequency), and each pulse's angle and time. An angle may come more than once."""
        variables = self._variables()
        key = next(iter(variables.values()), np.zeros(self.frequency_hz.size))
        order = np.lexsort((self.frequency_hz, key))
        steps = np.unique(self.frequency_hz)
        pulses: list[np.ndarray] = []
        for rows in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
            if not variables and steps.size > rows.size / 2:
                return rows[None], {}
            repeats = rows.size // steps.size
            if not np.array_equal(self.frequency_hz[rows], steps.repeat(repeats)):
                at = f"at {key[rows[0]]:g} " if variables else ""
                raise InputError(
                    f"{self._path}, line {self._table.lines[rows.min()]}: the sweep {at}that starts here has "
                    f"{rows.size} rows, and the table has {steps.size} frequencies; give each sweep every one, once"
                )
            pulses.extend(rows.reshape(-1, repeats).T)
        places = np.array(pulses)
        return places, {name: values[places].min(axis=1) for name, values in variables.items()}

    def _variables(self) -> dict[str, Real]:
        angles = self._indices("angle")
        angles = [index for index in angles if np.ptp(self._finite(index))] or angles[:1]
        if len(angles) > 1:
            raise InputError(f"{self._path} has {len(angles)} angles that vary; {_name_the_columns(self._path)}")
        if angles:
            values = self._finite(angles[0])
            unit = self.headings[angles[0]].unit or self._hints.angle_unit
            if unit not in ("deg", "rad") and 0 < abs(values).max() < SURELY_DEGREES:
                raise self._unstated("angle", "deg or rad")
            return {"angle_deg": np.degrees(values) if unit == "rad" else values}
        times = [index for index in self._indices("time") if self.headings[index].unit == "s"]
        repeated = np.unique(self.frequency_hz).size <= self.frequency_hz.size / 2
        return {"time_s": self._finite(times[0])} if times and repeated else {}

    def _settle_angles(self) -> None:
        """Beside a magnitude that has no phase, an 'angle' that changes along the sweep is that phase."""
        if np.unique(self.frequency_hz).size == self.frequency_hz.size > 1 and not self._indices("phase"):
            for index in self._indices("angle"):
                if np.ptp(self._finite(index)):
                    self.headings[index] = replace(self.headings[index], role="phase")

    def _frequency_hz(self, index: int) -> Real:
        values = self._finite(index)
        unit = self.headings[index].unit or self._hints.frequency_unit or ("hz" if values.max() > SURELY_HERTZ else "")
        if unit not in HERTZ:
            raise self._unstated("frequency", "Hz, kHz, MHz or GHz")
        return values * HERTZ[unit]

    def _unit(self, role: str, channel: str) -> str:
        stated, given = self.headings[self._indices(role, channel)[0]].unit, getattr(self._hints, f"{role}_unit")
        if stated and given and stated != given:
            raise InputError(f"{self._path} gives its {role} in {stated}, and {role}_unit says {given}")
        return stated or given

    def _indices(self, role: str, channel: str | None = None, one_unit: bool = False) -> list[int]:
        found = [at for at, one in enumerate(self.headings) if one.role == role and channel in (None, one.channel)]
        return [at for at in found if not one_unit or self.headings[at].unit == self.headings[found[0]].unit]

    def _finite(self, index: int) -> np.ndarray:
        values = self._table.column(index, complex if self.headings[index].role == "complex" else float)
        bad = ~np.isfinite(values) & ~((values == -np.inf) & (self.headings[index].unit == "db"))
        if bad.any():
            line = self._table.lines[bad.argmax()]
            raise InputError(f"{self._path}, line {line}, column {index + 1}: {values[bad][0]} is not a finite number")
        return values

    def _unstated(self, what: str, choice: str) -> InputError:
        return InputError(
            f"{self._path} does not state the unit of its {what}; put it in the heading, or write a descriptor "
            f"with {what}_unit: {choice}"
        )


def _stated_names(table: Table) -> list[str]:
    """A FieldFox states its names and its units on comment lines of their own."""
    header = "\n".join(table.preamble)
    names, frequency_unit, units = (
        re.split(r"\s*[,;\t|]\s*", match[1].replace('"', "").strip(" ,;\t")) if match else []
        for key in (r"DATA (?!UNIT)", "FREQ UNIT ", "DATA UNIT ")
        for match in [re.search(rf"(?im)^\W*!\s*{key}(.*)", header)]
    )
    if not names:
        return table.names
    units = [*(frequency_unit or [""])[:1], *(units * (len(names) - 1) if len(units) == 1 else units)]
    return [f"{name} {unit}" for name, unit in zip(names, units + [""] * len(names), strict=False)]
