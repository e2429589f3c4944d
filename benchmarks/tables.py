"""Reading long tables of each kind at two sizes, beside pandas on the same CSV."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas
from timing import median_seconds, print_computer, print_table

from isarlab import load

POINTS, HEAD = 200, "frequency_hz,theta_deg,phi_deg,re,im"
FEKO_BLOCK = """#Frequency: {0:.8E}\n#Result Type: RCS\n#Incident Wave Direction: ({1:.8E}, {2:.8E})
# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "RCS(Theta)" "RCS(Phi)"
{1:.8E} {2:.8E} {3:.8E} {4:.8E} 0 0 1 0\n"""


def write(path: Path, count: int) -> Path:
    hertz, phi = np.meshgrid(8e9 + 5e6 * np.arange(POINTS), np.arange(count // POINTS) / 100)
    rows = np.c_[hertz.ravel(), np.full(count, 90), phi.ravel(), np.random.default_rng(0).normal(size=(count, 2))]
    if path.suffix == ".csv":
        np.savetxt(path, rows, "%.9g", ",", header=HEAD, comments="")
    elif path.suffix == ".ffe":
        path.write_text("##File Type: Far Field\n" + "".join(FEKO_BLOCK.format(*row) for row in rows.tolist()))
    elif path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            names = "Freq,IWaveTheta,IWavePhi,values_block_0"
            file["df/table"] = np.rec.fromarrays([*rows.T[:3], rows[:, 3:] @ [1, 1j]], names=names)
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in (HEAD.split(","), *rows.tolist()):
            sheet.append(row)
        book.save(path)
    return path


if __name__ == "__main__":
    print_computer()
    lines = []
    with tempfile.TemporaryDirectory() as scratch:
        for kind, suffix, count in (
            ("CSV", "csv", 100_000),
            ("Excel", "xlsx", 10_000),
            ("FEKO", "ffe", 10_000),
            ("Ansys", "h5", 100_000),
        ):
            small, large = (write(Path(scratch, f"{size}.{suffix}"), size) for size in (count, 10 * count))
            times_s = median_seconds(lambda small=small: load(small), lambda large=large: load(large), rounds=5)
            lines.append([kind, f"{count:,}", *(f"{one:.2f} s" for one in times_s), f"{times_s[1] / times_s[0]:.1f}x"])
            if kind == "CSV":
                peer_s = median_seconds(*(lambda path=path: pandas.read_csv(path) for path in (small, large)), rounds=5)
                lines.append(
                    [
                        "pandas.read_csv alone",
                        f"{count:,}",
                        *(f"{one:.2f} s" for one in peer_s),
                        f"{peer_s[1] / peer_s[0]:.1f}x",
                    ]
                )
    print_table(["Table", "Rows", "Time", "Ten times the rows", "Growth"], lines)
