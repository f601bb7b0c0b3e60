"""Reading a clean table of 40,000 rotors, in processor time."""

import csv
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np

from gauges.files.write_spreadsheet import to_xlsx
from tests.synthetic.rotors import PRG_9

_RELEASED = "e8f46b5"  # the reader that knew only clean tables
_ROOT = Path(__file__).parents[1]
_IMPORTS = (
    "from gauges.files.source import read_source;"
    "from gauges.tables.readers.rotors import read_readings;"
)
_RELEASED_IMPORTS = (
    "from gauges.files import read_source; from gauges.tables.readings import read_readings;"
)
_READ = (
    "import sys, time; from rotorqc.design_file import load_design;"
    "import openpyxl; design = load_design(sys.argv[1]); start = time.process_time();"
    "found = read_readings(read_source(sys.argv[2]), design)[0];"
    "print(time.process_time() - start, len(found), sum(m.pi_max for m in found))"
)


def _tables(count):
    """The same rotors, `count` of each kind, in each clean form."""
    random, long, wide = np.random.default_rng(1), [], []
    for rotor, positions in (("inner", 9), ("outer", 10)):
        readings = random.normal(0, 0.01, (count, 1)) + random.normal(0, 0.003, (count, positions))
        for n, row in enumerate(readings.round(4).tolist()):
            wide.append([f"{rotor[0]}{n}", rotor, *row])
            long += [[f"{rotor[0]}{n}", rotor, at, value] for at, value in enumerate(row, 1)]
    wide.insert(0, ["serial", "rotor", *range(1, 11)])
    pi = [[*row[:3], round(65.76 + row[3], 4)] for row in long]
    yield "long-pi.csv", _csv([["serial", "rotor", "position", "pi"], *pi])
    yield "long.csv", _csv([["serial", "rotor", "position", "reading"], *long])
    yield "wide.csv", _csv(wide)
    yield "wide.xlsx", to_xlsx({"Readings": wide})


def _csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _read(code, design, table):
    """The least seconds of three runs of the code in one folder, and what it found."""
    imports = _IMPORTS if code == _ROOT else _RELEASED_IMPORTS
    command = [sys.executable, "-c", imports + _READ, design, table]
    options = {"cwd": code, "env": os.environ | {"PYTHONPATH": str(code)}}
    runs = [subprocess.check_output(command, **options).split() for _ in range(3)]
    return min(float(run[0]) for run in runs), (int(runs[0][1]), round(float(runs[0][2]), 4))


def reading(folder):
    """Against the first release, which is taken from this repository's history."""
    archive = subprocess.run(["git", "archive", _RELEASED], cwd=_ROOT, capture_output=True)
    if archive.returncode:
        yield "the first release is not in this copy's history", "not run", None
        return
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "released", filter="data")
    design = folder / "design.toml"
    design.write_text(PRG_9.toml())
    for name, content in _tables(20_000):
        (folder / name).write_bytes(content)
        now, found = _read(_ROOT, design, folder / name)
        before, expected = _read(folder / "released", design, folder / name)
        yield (
            f"40,000 rotors, {name}: now / first release (at most 1)",
            f"{now / before:.2f} ({now:.2f} s)",
            now <= before and found == expected,
        )
