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
from rotorqc.commands.reading import check_encoding_applies

_PERCENT = Number(0, 50)


@click.group(commands=[gearing])
def motor() -> None:
    """Predict, test and diagnose the assembled motor."""


@motor.command()
@design_argument
@click.option("--flow", type=POSITIVE, required=True, metavar="LPM", help="Flow of oil.")
@click.option(
    "--pressure-drop",
    type=POSITIVE,
    required=True,
    metavar="MPA",
    help="Pressure drop across the motor.",
)
@click.option(
    "--displacement",
    type=POSITIVE,
    metavar="CM3",
    help="Displacement of the motor. It sets the width, in place of the design's.",
)
@click.option(
    "--gap",
    type=Number(0, 2),
    metavar="MM",
    help="The gap to show. Default: the middle of the window.",
)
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
    from metrology.motor.model import MotorModel
    from reports.motor.running import prediction_result
    from rotorqc.design_file import load_design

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
    model = MotorModel(
        rotors=design.rotors, width=width, flow_lpm=flow, pressure_drop_mpa=pressure_drop
    )
    output.show(prediction_result(design, model.predict(design.gap, gap)))


@motor.command()
@click.argument("file", type=FILE, required=False)
@click.option("--torque", type=Number(0, 1e9), metavar="NM", help="Torque at the shaft.")
@click.option("--speed", type=Number(0, 1e6), metavar="RPM", help="Speed of the shaft.")
@click.option("--flow", type=POSITIVE, metavar="LPM", help="Flow of oil.")
@click.option(
    "--pressure-drop", type=POSITIVE, metavar="MPA", help="Pressure drop across the motor."
)
@click.option(
    "--displacement",
    type=POSITIVE,
    metavar="CM3",
    help="Displacement of the motor. It adds the volumetric and the mechanical efficiency.",
)
@click.option(
    "--rated", type=Number(0.01, 1), required=True, help="The rated overall efficiency, 0 to 1."
)
@click.option(
    "--rated-flow",
    type=POSITIVE,
    metavar="LPM",
    help="Test by the flow alone. Give the flow that a motor of the rated efficiency takes.",
)
@click.option(
    "--uncertainty",
    type=(click.Choice(["torque", "speed", "flow", "pressure-drop"]), _PERCENT),
    multiple=True,
    metavar="QUANTITY PERCENT",
    help="Expanded uncertainty (k = 2) of the instrument for torque, speed, flow or pressure-drop.",
)
@click.option("--inner", help="The inner rotor's serial.")
@click.option("--outer", help="The outer rotor's serial.")
@click.option("--strict", is_flag=True, help="Exit with status 1 unless the motor is serviceable.")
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

    from gauges.files.source import read_source
    from gauges.tables.readers.motor import read_test
    from metrology.motor import bench
    from reports.motor.running import bench_record

    values = {name: np.array([value]) for name, value in typed.items() if value is not None}
    if file and values:
        raise click.UsageError("give the readings in FILE or as options, not both.")
    if output.pdf and not (inner and outer):
        raise click.UsageError("a test record needs the serials: --inner and --outer.")
    if rated_flow and displacement:
        raise click.UsageError("--displacement cannot be used with --rated-flow.")
    check_encoding_applies(encoding, [file])
    inputs = []
    if file:
        source = read_source(file)
        values = read_test(source, encoding)
        inputs.append(source.fingerprint())
    relative = {name.replace("-", "_"): percent / 100 for name, percent in uncertainty}
    if len(relative) < len(uncertainty):
        raise click.UsageError("give --uncertainty only once for each quantity.")
    readings = {
        name: bench.Quantity(column, relative.get(name, 0.0)) for name, column in values.items()
    }
    if len(readings) == len(typed) and not rated_flow:
        test = bench.judge_by_power(readings, rated=rated, displacement_cm3=displacement)
    elif "flow" in readings and rated_flow:
        test = bench.judge_by_flow(readings, rated=rated, rated_flow_lpm=rated_flow)
    else:
        raise click.UsageError(
            "give the torque, speed, flow and pressure drop. Or give the flow and --rated-flow."
        )
    if relative.keys() - readings.keys():
        raise click.UsageError("--uncertainty names a quantity that has no reading.")
    output.show(bench_record(test, inner, outer), inputs)
    if strict and test.state != "serviceable":
        raise click.exceptions.Exit(1)


@motor.command()
@click.option(
    "--baseline",
    required=True,
    metavar="FILE",
    help="A file of bench data, or prg22 for the bundled data.",
)
@click.option(
    "--flow", type=POSITIVE, required=True, metavar="LPM", help="Flow, as it was set with no load."
)
@click.option(
    "--pressure-drop",
    type=Number(0, 1e3),
    required=True,
    metavar="MPA",
    help="Pressure drop across the motor.",
)
@click.option(
    "--speed", type=Number(0, 1e6), required=True, metavar="RPM", help="Speed of the shaft."
)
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
    """Find out from its speed whether a motor is worn out."""
    import samples
    from gauges.files.source import named, read_source
    from gauges.tables.readers.motor import read_bench
    from metrology.motor.diagnosis import Baseline
    from reports.motor.running import diagnosis_result

    check_encoding_applies(encoding, [None if baseline == "prg22" else Path(baseline)])
    source = read_source(samples.FOLDER / "prg22_bench.csv" if baseline == "prg22" else baseline)
    bench = read_bench(source, encoding)
    with named(source):
        fitted = Baseline(bench)
    diagnosis = fitted.diagnose(flow_lpm=flow, pressure_drop_mpa=pressure_drop, speed_rpm=speed)
    output.show(diagnosis_result(fitted, diagnosis, speed), [source.fingerprint()])


@motor.command()
@click.argument("file", type=FILE)
@click.option(
    "--limit",
    type=Number(1e-3, 5),
    required=True,
    metavar="MM",
    help="The largest gap at which the motor still works. It is 0.16 for the PRG-22.",
)
@encoding_option
@output_options()
def life(file: Path, limit: float, encoding: str | None, output: Output) -> None:
    """Estimate the remaining life. FILE has the columns date (or hours) and gap."""
    from gauges.files.source import named, read_source
    from gauges.tables.readers.motor import read_wear
    from metrology.motor.life import remaining_life
    from reports.motor.running import life_result

    check_encoding_applies(encoding, [file])
    source = read_source(file)
    times, gaps, hours = read_wear(source, encoding)
    with named(source):
        estimate = remaining_life(times, gaps, limit)
    output.show(life_result(estimate, times, gaps, limit, hours), [source.fingerprint()])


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
    help="A factor and its two levels. Repeat it for each factor.",
)
@click.option("--out", type=FILE, help="Write the plan to this .csv or .xlsx file.")
@output_options(pdf=False)
def plan(factors: tuple[tuple[str, float, float], ...], out: Path | None, output: Output) -> None:
    """Plan a two-level factorial experiment, with its runs in a random order."""
    from gauges.files.write_spreadsheet import to_file
    from metrology.motor.experiment import plan_experiment
    from reports.motor.factorial import plan_result

    check_suffix(out, ".csv", ".xlsx")
    _check_factors([name for name, _, _ in factors])
    runs = plan_experiment(factors)
    files = {out: to_file([runs.columns, *runs.rows], out.suffix, "Plan")} if out else {}
    output.show(plan_result(runs), files=files)


@motor.command()
@click.argument("file", type=FILE)
@click.option(
    "--factor",
    "factors",
    multiple=True,
    required=True,
    metavar="COLUMN",
    help="A column that holds a factor. Repeat it for each factor.",
)
@click.option("--response", required=True, metavar="COLUMN", help="The column that was measured.")
@click.option(
    "--repeats", type=FILE, help="A table of repeated measurements of the response at one setting."
)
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

    from gauges.files.source import named, read_source
    from gauges.tables.readers.motor import read_numbers
    from metrology.statistics.factorial import analyse
    from reports.motor.factorial import factorial_result

    _check_factors(list(factors))
    check_encoding_applies(encoding, [file, repeats])
    sources = [read_source(path) for path in (file, repeats) if path]
    *levels, values = read_numbers(sources[0], (*factors, response), encoding)
    again = read_numbers(sources[1], (response,), encoding)[0] if repeats else None
    with named(sources[0]):
        fit = analyse(factors, np.array(levels).T, values, again)
    output.show(
        factorial_result(fit, factors, response), [source.fingerprint() for source in sources]
    )
