"""`rotorqc motor …`: the assembled motor."""

from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.gearing import gearing
from rotorqc.commands.options import (
    FILE,
    POSITIVE,
    Number,
    Output,
    check_suffix,
    design_argument,
    encoding_option,
    output_options,
)

_PERCENT = Number(0, 50)


@click.group(commands=[gearing])
def motor() -> None:
    """Predict, test and diagnose the assembled motor."""


@motor.command()
@design_argument
@click.option("--flow", type=POSITIVE, required=True, metavar="LPM")
@click.option("--pressure-drop", type=POSITIVE, required=True, metavar="MPA")
@click.option("--displacement", type=POSITIVE, metavar="CM3", help="Where the design has no width.")
@click.option("--gap", type=Number(0, 2), help="Default: the middle of the window.")
@output_options()
def predict(
    design_name: str,
    flow: float,
    pressure_drop: float,
    displacement: float | None,
    gap: float | None,
    output: Output,
) -> None:
    """Model speed, torque, leakage and efficiency against the gap."""
    from metrology.mesh.displacement import chambers
    from metrology.motor.model import Motor
    from reports.motor.running import prediction
    from rotorqc.designs import load_design

    design = load_design(design_name)
    width = (
        displacement / chambers(design.rotors).motor_displacement_cm3(1)
        if displacement
        else design.width
    )
    if width is None:
        raise InputError(
            f"{design_name}: the design has no inner.width. Add it, or give --displacement."
        )
    model = Motor(rotors=design.rotors, width=width, flow_lpm=flow, pressure_drop_mpa=pressure_drop)
    output.show(prediction(design, model, gap))


@motor.command()
@click.argument("file", type=FILE, required=False)
@click.option("--torque", type=Number(0, 1e9), metavar="NM")
@click.option("--speed", type=Number(0, 1e6), metavar="RPM")
@click.option("--flow", type=POSITIVE, metavar="LPM")
@click.option("--pressure-drop", type=POSITIVE, metavar="MPA")
@click.option(
    "--displacement",
    type=POSITIVE,
    metavar="CM3",
    help="For the volumetric and mechanical efficiency.",
)
@click.option(
    "--rated", type=Number(0.01, 1), required=True, help="The rated overall efficiency, 0 to 1."
)
@click.option(
    "--rated-flow",
    type=POSITIVE,
    metavar="LPM",
    help="For the flow-only test: what a motor of the rated efficiency takes at this speed.",
)
@click.option(
    "--uncertainty",
    type=(click.Choice(["torque", "speed", "flow", "pressure-drop"]), _PERCENT),
    multiple=True,
    metavar="QUANTITY PERCENT",
    help="Of an instrument, k = 2.",
)
@click.option("--inner", help="The inner rotor's serial.")
@click.option("--outer", help="The outer rotor's serial.")
@click.option("--strict", is_flag=True, help="Exit with 1 unless the motor is serviceable.")
@encoding_option
@output_options()
def accept(
    file: Path | None,
    displacement: float | None,
    rated: float,
    rated_flow: float | None,
    uncertainty: tuple[tuple[str, float], ...],
    inner: str | None,
    outer: str | None,
    strict: bool,
    encoding: str | None,
    output: Output,
    **typed: float | None,
) -> None:
    """Judge a motor on the test stand.

    Give the readings as options, or as a FILE of repeats at one working point, with the columns
    torque, speed, flow and pressure_drop.
    """
    import numpy as np

    from gauges.files import read_source
    from gauges.tables.motor import read_test
    from metrology.motor import bench
    from reports.motor.running import bench_record

    values, inputs = (
        {key: np.array([value]) for key, value in typed.items() if value is not None},
        [],
    )
    if file and values:
        raise click.UsageError("give the readings in FILE or as options, not both.")
    if output.pdf and not (inner and outer):
        raise click.UsageError("a test record needs the serials: --inner and --outer.")
    if file:
        source = read_source(file)
        values, inputs = read_test(source, encoding), [source.fingerprint()]
    relative = {name.replace("-", "_"): percent / 100 for name, percent in uncertainty}
    q = {key: bench.Quantity(column, relative.get(key, 0.0)) for key, column in values.items()}
    if len(q) == 4 and not rated_flow:
        found = bench.efficiencies(
            torque_nm=q["torque"],
            speed_rpm=q["speed"],
            flow_lpm=q["flow"],
            pressure_drop_mpa=q["pressure_drop"],
            displacement_cm3=displacement,
        )
    elif "flow" in q and rated_flow:
        q = {"flow": q["flow"]}
        found = {
            "overall": bench.from_flow(flow_lpm=q["flow"], rated_flow_lpm=rated_flow, rated=rated)
        }
    else:
        raise click.UsageError(
            "give the torque, speed, flow and pressure drop; or the flow and --rated-flow."
        )
    result = bench_record(found, q, rated, (inner, outer))
    output.show(result, inputs)
    if strict and result.figures["state"] != "serviceable":
        raise click.exceptions.Exit(1)


@motor.command()
@click.option(
    "--baseline", required=True, metavar="FILE", help="Bench data, or prg22 for the bundled ones."
)
@click.option("--flow", type=POSITIVE, required=True, metavar="LPM", help="As set at idle.")
@click.option("--pressure-drop", type=Number(0, 1e3), required=True, metavar="MPA")
@click.option("--speed", type=Number(0, 1e6), required=True, metavar="RPM")
@encoding_option
@output_options()
def diagnose(
    baseline: str,
    flow: float,
    pressure_drop: float,
    speed: float,
    encoding: str | None,
    output: Output,
) -> None:
    """Tell a worn-out motor without taking it apart."""
    import samples
    from gauges.files import named, read_source
    from gauges.tables.motor import read_bench
    from metrology.motor.diagnosis import Baseline
    from reports.motor.running import diagnosis_result

    source = read_source(samples.FOLDER / "prg22_bench.csv" if baseline == "prg22" else baseline)
    bench = read_bench(source, encoding)
    with named(source):
        fitted = Baseline(bench)
    found = fitted.diagnose(flow_lpm=flow, pressure_drop_mpa=pressure_drop, speed_rpm=speed)
    output.show(diagnosis_result(fitted, found, speed), [source.fingerprint()])


@motor.command()
@click.argument("file", type=FILE)
@click.option(
    "--limit",
    type=Number(1e-3, 5),
    required=True,
    metavar="MM",
    help="The gap at which the motor is spent; 0.16 for the PRG-22.",
)
@encoding_option
@output_options()
def life(file: Path, limit: float, encoding: str | None, output: Output) -> None:
    """Estimate the remaining life. Columns: date (or hours), gap."""
    from gauges.files import named, read_source
    from gauges.tables.motor import read_wear
    from metrology.motor.life import remaining_life
    from reports.motor.running import life_result

    source = read_source(file)
    times, gaps, hours = read_wear(source, encoding)
    with named(source):
        found = remaining_life(times, gaps, limit)
    output.show(life_result(found, times, gaps, limit, hours), [source.fingerprint()])


def _check_factors(names: list[str]) -> None:
    from metrology.statistics.factorial import MOST_FACTORS

    if len(names) > MOST_FACTORS or len(set(names)) < len(names):
        raise click.UsageError(f"give at most {MOST_FACTORS} factors, each once.")


@motor.command()
@click.option(
    "--factor",
    "factors",
    type=(str, Number(), Number()),
    multiple=True,
    required=True,
    metavar="NAME LOW HIGH",
)
@click.option("--out", type=FILE, help="Write the plan as .csv or .xlsx.")
@output_options(pdf=False)
def plan(factors: tuple[tuple[str, float, float], ...], out: Path | None, output: Output) -> None:
    """Lay out a two-level factorial experiment, with a random order to run it in."""
    import numpy as np

    from gauges.tables.spreadsheet import Value, to_file
    from metrology.statistics import factorial
    from reports.content import Document, Result, Table

    check_suffix(out, ".csv", ".xlsx")
    header = ["run", "order", *(name for name, _, _ in factors)]
    _check_factors(header[2:])
    runs = factorial.plan(len(factors))
    order = np.random.default_rng(1).permutation(len(runs)) + 1
    rows: list[list[Value]] = [
        [
            n + 1,
            int(order[n]),
            *(levels[level > 0] for (_, *levels), level in zip(factors, run, strict=True)),
        ]
        for n, run in enumerate(runs.tolist())
    ]
    table = Table(header, [[f"{value:g}" for value in row] for row in rows], "r" * len(header))
    result = Result(
        {"runs": [dict(zip(header, row, strict=True)) for row in rows]},
        Document("Plan", blocks=[table]),
    )
    output.show(result, files={out: to_file([header, *rows], out.suffix, "Plan")} if out else {})


@motor.command()
@click.argument("file", type=FILE)
@click.option("--factor", "factors", multiple=True, required=True, metavar="COLUMN")
@click.option("--response", required=True, metavar="COLUMN")
@click.option("--repeats", type=FILE, help="A table of the response, repeated at one setting.")
@encoding_option
@output_options()
def factorial(
    file: Path,
    factors: tuple[str, ...],
    response: str,
    repeats: Path | None,
    encoding: str | None,
    output: Output,
) -> None:
    """Fit a two-level experiment: coefficients, their significance, and adequacy."""
    import numpy as np

    from gauges.files import named, read_source
    from gauges.tables.table import read_numbers
    from metrology.statistics.factorial import analyse
    from reports.motor.factorial import factorial_result

    _check_factors(list(factors))
    sources = [read_source(path) for path in (file, repeats) if path]
    *levels, values = read_numbers(sources[0], (*factors, response), encoding)
    again = read_numbers(sources[1], (response,), encoding)[0] if repeats else None
    with named(sources[0]):
        found = analyse(factors, np.array(levels).T, values, again)
    output.show(
        factorial_result(found, factors, response), [source.fingerprint() for source in sources]
    )
