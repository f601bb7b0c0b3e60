"""Start-up time, and matching against `csv` and against SciPy's dense assignment."""

import json

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.process import python, rotorqc, timed
from tests.synthetic.parts import long_table
from tests.synthetic.rotors import PRG_9

# The mean and the standard deviation of П, for the inner and for the outer rotors.
OFF_CENTRE = ((65.755, 0.04), (65.786, 0.03))  # about nine rotors in ten find a mate
CENTRED = ((65.741, 0.03), (65.786, 0.03))
GRADES = "roller_grades = [-0.004, -0.002, 0.002, 0.004]"
READ_WITH_CSV = "import csv, sys; list(csv.reader(open(sys.argv[1], newline='')))"
NO_FIT = 10  # the cost of a pair that does not fit; far more than all the others together


def start(_):
    """`--help` against the imports that any such program needs."""
    ratio = rotorqc("--help", repeats=9)[0] / python("-c", "import numpy, click", repeats=9)[0]
    yield "--help / importing NumPy and Click (at most 1)", f"{ratio:.2f}", ratio <= 1


def lot(folder, count, process=OFF_CENTRE, outer=""):
    """Write a design and a lot. Returns the command, and each kind's least and greatest П."""
    random, rotors, ranges = np.random.default_rng(1), {}, []
    for rotor, positions, (mean, spread) in zip(("inner", "outer"), (9, 10), process, strict=True):
        form = random.gamma(4, 0.003, (count, 1)) * np.linspace(-0.5, 0.5, positions)
        pi = (random.normal(mean, spread, (count, 1)) + form).round(4)
        rotors |= {(f"{rotor[0]}{n}", rotor): values for n, values in enumerate(pi.tolist())}
        ranges += [pi.min(axis=1), pi.max(axis=1)]
    (folder / "design.toml").write_text(PRG_9.toml(outer=outer))
    (folder / "lot.csv").write_text(long_table(rotors, "pi"))
    return ("match", folder / "design.toml", folder / "lot.csv", "--json"), ranges


def against_dense(folder, name, process):
    """The whole command against the solver alone, which is given its matrix ready made."""
    command, (inner_low, inner_high, outer_low, outer_high) = lot(folder, 5000, process)
    seconds, _, output = rotorqc(*command, repeats=3)
    least, greatest = outer_low - inner_high[:, None], outer_high - inner_low[:, None]
    fits = (least >= 0.02 - 1e-9) & (greatest <= 0.07 + 1e-9)
    cost = np.where(fits, ((least + greatest) / 2 - 0.045) ** 2, NO_FIT)
    dense, chosen = timed(lambda: linear_sum_assignment(cost))
    best, plan = cost[chosen][fits[chosen]], json.loads(output)
    count, least_rms = len(plan["pairs"]), float(np.sqrt(best.mean()))
    what, ratio, excess = f"5,000 a side, {name}:", dense / seconds, plan["rms"] - least_rms
    speed = f"{ratio:.1f} ({seconds:.1f} s)"
    centring = f"{excess / least_rms:.2%} ({excess * 1000:.2f} µm)"
    yield f"{what} pairs / the most possible", f"{count} / {len(best)}", count == len(best)
    if process is CENTRED:
        # Here the dense solver is quick, and the least rms is below 1 µm.
        yield f"{what} dense / whole command", speed, None
        yield f"{what} rms over the optimum (at most 0.1 µm)", centring, excess <= 1e-4
    else:
        yield f"{what} dense / whole command (at least 10)", speed, ratio >= 10
        yield f"{what} rms over the optimum (at most 2 %)", centring, excess <= 0.02 * least_rms


def scale(folder):
    """Speed, centring and memory for large lots."""
    yield from against_dense(folder, "off centre", OFF_CENTRE)
    yield from against_dense(folder, "centred", CENTRED)
    small = rotorqc(*lot(folder, 5000)[0], repeats=3)[0]
    graded = rotorqc(*lot(folder, 5000, outer=GRADES)[0], repeats=3)[0]
    yield "5,000 a side: four roller grades / none", f"{graded / small:.1f}", None
    seconds = rotorqc(*lot(folder, 20_000)[0], repeats=5)[0]
    ratio = seconds / python("-c", READ_WITH_CSV, folder / "lot.csv", repeats=5)[0]
    what = "20,000 a side: whole command / reading with csv (at most 6)"
    yield what, f"{ratio:.1f} ({seconds:.1f} s)", ratio <= 6
    tenfold = rotorqc(*lot(folder, 50_000)[0])[0] / small
    yield "50,000 a side / 5,000 a side, time (at most 15)", f"{tenfold:.1f}", tenfold <= 15
    seconds, peak, _ = rotorqc(*lot(folder, 100_000)[0])
    what = "100,000 a side: peak memory (at most 2 GB)"
    yield what, f"{peak:.0f} MB ({seconds:.0f} s)", peak <= 2000


def widths(folder):
    """5,000 a side with an end clearance, against П alone and against SciPy's assignment."""
    for name, process, scatter in (
        ("off centre", OFF_CENTRE, 0.005),
        ("centred", CENTRED, 0.005),
        ("wide", CENTRED, 0.03),
    ):
        command, (inner_low, inner_high, outer_low, outer_high) = lot(folder, 5000, process)
        alone = rotorqc(*command, repeats=3)[0]
        inner, outer = (
            np.random.default_rng(2).normal([[19.98], [20.01]], scatter, (2, 5000)).round(4)
        )
        rows = (
            f"{kind}{n},{width}\n"
            for kind, side in zip("io", (inner, outer), strict=True)
            for n, width in enumerate(side)
        )
        (folder / "widths.csv").write_text("serial,width\n" + "".join(rows))
        (folder / "design.toml").write_text(
            PRG_9.toml(more="[end_clearance]\nmin = 0.02\nmax = 0.04")
        )
        seconds, peak, output = rotorqc(*command, folder / "widths.csv", repeats=3)
        fits = (outer_low - inner_high[:, None] >= 0.02 - 1e-9) & (
            outer_high - inner_low[:, None] <= 0.07 + 1e-9
        )
        fits &= np.abs(outer - inner[:, None] - 0.03) <= 0.01 + 1e-9
        most, count = (
            int(fits[linear_sum_assignment(fits, maximize=True)].sum()),
            len(json.loads(output)["pairs"]),
        )
        yield f"{name}: pairs / SciPy's", f"{count} / {most}", count == most
        yield (
            f"{name}: time / П alone (at most 3)",
            f"{seconds / alone:.1f} ({seconds:.1f} s)",
            seconds <= 3 * alone,
        )
        yield f"{name}: peak memory (at most 1 GB)", f"{peak:.0f} MB", peak <= 1000
