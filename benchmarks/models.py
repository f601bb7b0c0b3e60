"""How far the models miss: figures for the manual, with no targets."""

import itertools
import time

import numpy as np

import samples
from gauges.files.source import Source, read_source
from gauges.tables.readers.motor import read_bench
from metrology.analysis.assembly import assemble, seated_gaps
from metrology.mesh.displacement import chambers
from metrology.mesh.turning import least_turning_gap
from metrology.motor.diagnosis import Baseline
from metrology.motor.model import MotorModel
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.design_file import load_design
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of, rotor_set
from tests.synthetic.rotors import PRG_9, PRG_15
from tests.synthetic.turning import running_clearance


def limits(_):
    yield from prediction()
    yield from assembly()
    yield from turning()
    yield from whole_turn()
    yield from motor()


def prediction():
    for sizes, spread in itertools.product((PRG_9, PRG_15), (0.03, 0.05)):
        ideal, ring = (
            made.circles(sizes.z1, made.zero_gap_pitch_radius(sizes), sizes.r1),
            made.made(sizes, "outer"),
        )
        drawn = np.random.default_rng(0).uniform(-spread, spread, (2000, 4))
        misses = []
        for a, b, c, d in [*drawn, *itertools.product((-spread, spread), repeat=4)]:
            inner = made.circles(sizes.z1, sizes.R1 + a, sizes.r1 + b)
            outer = made.circles(sizes.z1 + 1, sizes.R2 + c, sizes.r2 + d)
            misses.append(
                1000 * abs(made.gap(inner, ring) + made.gap(ideal, outer) - made.gap(inner, outer))
            )
        yield (
            f"П2 − П1, {sizes.z1} teeth, sizes ±{spread}: miss at 95 %, worst, µm",
            f"{np.percentile(misses, 95):.1f}, {max(misses):.1f}",
            None,
        )


def assembly():
    design, random, differences = load_design("prg22-9-10"), np.random.default_rng(0), []
    for _ in range(200):
        files = [
            Source(
                f"{rotor}.csv",
                made.points_csv(
                    made.outline(PRG_9, rotor, made.made(PRG_9, rotor, random, 0.005), 30)
                ).encode(),
            )
            for rotor in ("inner", "outer")
        ]
        inner, outer = read_lot(design, files, Settings()).surveys.values()
        found = seated_gaps(inner, outer)
        differences.append(
            [found.exact.min() - found.predicted.min(), found.exact.max() - found.predicted.max()]
        )
    for end, values in zip(("least", "greatest"), 1000 * np.array(differences).T, strict=True):
        yield (
            f"200 pairs, teeth ±5 µm: exact {end} gap minus П2 − П1, µm",
            f"{values.min():+.2f} … {values.max():+.2f}, mean {values.mean():+.2f}",
            None,
        )


def cpu_time(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def turning():
    """The baseline is one rolling of the same set by SciPy, which also checks the answer."""
    for sizes in (PRG_9, PRG_15, made.Sizes(60, 96.4, 2.62, 100, 2.8)):
        rotors = rotor_set(sizes)
        least_turning_gap.cache_clear()
        seconds, gap = cpu_time(lambda rotors=rotors: least_turning_gap(rotors))
        rotors = rotors.with_gap(gap)
        at_gap = made.Sizes(sizes.z1, *rotors.sizes().values())
        arguments = (made.made(at_gap, "inner"), made.made(at_gap, "outer"), rotors.eccentricity)
        baseline, left = cpu_time(lambda arguments=arguments: running_clearance(*arguments))
        yield (
            f"least turning gap, {sizes.z1} teeth: time / SciPy's, clearance there",
            f"{seconds / baseline:.2f} ({1000 * seconds:.0f} ms), {1000 * left:z.3f} µm",
            None,
        )


def whole_turn():
    random = np.random.default_rng(0)
    for sizes, count in ((PRG_9, 20), (PRG_15, 5)):
        design, misses = design_of(sizes.toml()), []
        for _ in range(count):
            rotors = design.rotors.resized("inner.tooth_radius", random.uniform(-0.1, 0.1))
            rotors = rotors.with_gap(0.04)
            real = made.Sizes(sizes.z1, *rotors.sizes().values())
            parts = {rotor: made.made(real, rotor, random, 0.005) for rotor in ("inner", "outer")}
            files = [
                Source(f"{rotor}.csv", made.points_csv(made.outline(sizes, rotor, part)).encode())
                for rotor, part in parts.items()
            ]
            tightest = assemble(read_lot(design, files, Settings())).turn.path.tightest
            steps = sizes.z1 * (sizes.z1 + 1)
            exact = running_clearance(*parts.values(), rotors.eccentricity, steps=steps, poses=12)
            misses.append(1000 * (tightest.running_clearance - exact))
        yield (
            f"{count} pairs, {sizes.z1} teeth: running clearance minus SciPy's, µm",
            f"{min(misses):+.2f} … {max(misses):+.2f}",
            None,
        )


def motor():
    bench, rotors = (
        read_bench(read_source(samples.FOLDER / "prg22_bench.csv")),
        load_design("prg22-9-10").rotors,
    )
    width, baseline = 630 / chambers(rotors).motor_displacement_cm3(1), Baseline(bench)
    points = zip(bench.flow_lpm, bench.pressure_drop_mpa, bench.gap, strict=True)
    model = [
        MotorModel(rotors=rotors, width=width, flow_lpm=q, pressure_drop_mpa=p).at(gap)
        for q, p, gap in points
    ]
    over = (
        np.array([(point.speed_rpm, point.efficiency) for point in model])
        - np.c_[bench.speed_rpm, bench.efficiency]
    )
    groups = {
        f"healthy, {flow} l/min": ~baseline.worn & (bench.flow_lpm == flow)
        for flow in (110, 90, 70, 50)
    }
    for name, rows in (groups | {"worn out": baseline.worn}).items():
        (slow, low), (fast, high) = over[rows].min(axis=0), over[rows].max(axis=0)
        yield (
            f"motor model minus the bench, {name}",
            f"{slow:+.0f} … {fast:+.0f} rpm, η {low:+.2f} … {high:+.2f}",
            None,
        )
    short = baseline.shortfall_rpm[baseline.worn]
    figures = (
        baseline.resolution_rpm,
        baseline.serviceable_rpm,
        baseline.worn_out_rpm,
        short.min(),
        short.max(),
    )
    yield (
        "diagnosis: worst miss, two limits, worn-out shortfall, rpm",
        ", ".join(f"{value:.0f}" for value in figures),
        None,
    )
