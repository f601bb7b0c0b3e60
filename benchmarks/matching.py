import json

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.process import python, rotorqc, timed
from tests.synthetic.parts import long_table
from tests.synthetic.rotors import PRG_9


def start(_):
    ratio = rotorqc("--help", repeats=9)[0] / python("-c", "import numpy, click", repeats=9)[0]
    yield "--help / importing NumPy and Click (at most 1)", f"{ratio:.2f}", ratio <= 1


def lot(folder, count):
    """Off centre and wider than the window, so that about nine rotors in ten find a mate."""
    random, rotors, ranges = np.random.default_rng(1), {}, []
    for rotor, positions, mean, spread in (("inner", 9, 65.755, 0.04), ("outer", 10, 65.786, 0.03)):
        form = random.gamma(4, 0.003, (count, 1)) * np.linspace(-0.5, 0.5, positions)
        pi = (random.normal(mean, spread, (count, 1)) + form).round(4)
        rotors |= {(f"{rotor[0]}{n}", rotor): values for n, values in enumerate(pi.tolist())}
        ranges += [pi.min(axis=1), pi.max(axis=1)]
    (folder / "design.toml").write_text(PRG_9.toml())
    (folder / "lot.csv").write_text(long_table(rotors, "pi"))
    return ("match", folder / "design.toml", folder / "lot.csv", "--json"), ranges


def scale(folder):
    command, (low1, high1, low2, high2) = lot(folder, 5000)
    seconds, _, output = rotorqc(*command, repeats=3)
    least, most = low2 - high1[:, None], high2 - low1[:, None]
    cost = np.where(
        (least >= 0.02 - 1e-9) & (most <= 0.07 + 1e-9), ((least + most) / 2 - 0.045) ** 2, 10
    )
    dense, chosen = timed(lambda: linear_sum_assignment(cost))
    best, found = cost[chosen][cost[chosen] < 10], json.loads(output)
    yield (
        "5,000 a side: dense assignment / whole command (at least 10)",
        f"{dense / seconds:.1f} ({seconds:.1f} s)",
        dense >= 10 * seconds,
    )
    yield (
        "5,000 a side: pairs / the most possible",
        f"{len(found['pairs'])} / {len(best)}",
        len(found["pairs"]) == len(best),
    )
    excess = found["rms"] / float(np.sqrt(best.mean())) - 1
    yield "5,000 a side: rms over the optimum (at most 2 %)", f"{excess:.2%}", excess <= 0.02
    tenfold = rotorqc(*lot(folder, 50_000)[0])[0] / seconds
    yield "50,000 a side / 5,000 a side, time (at most 15)", f"{tenfold:.1f}", tenfold <= 15
    seconds, peak, _ = rotorqc(*lot(folder, 100_000)[0])
    yield (
        "100,000 a side: peak memory (at most 2 GB)",
        f"{peak:.0f} MB ({seconds:.0f} s)",
        peak <= 2000,
    )
