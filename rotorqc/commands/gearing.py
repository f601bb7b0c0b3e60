"""`rotorqc motor gearing …`: four formulas of planetary gearing."""

import math
from typing import Any

import click

from rotorqc.commands.options import POSITIVE, Number, Output, output_options

_angle_option = click.option(
    "--angle",
    type=Number(5, 45),
    default=20.0,
    show_default=True,
    metavar="DEG",
    help="Pressure angle.",
)
_planets_option = click.option(
    "--planets", type=click.IntRange(3, 24), required=True, help="In one row."
)


def _show(output: Output, **figures: Any) -> None:
    from reports.content import Document, Facts, Result

    facts = [
        (
            key.replace("_", " "),
            ", ".join(f"{v:.7g}" for v in (value if isinstance(value, list) else [value])),
        )
        for key, value in figures.items()
    ]
    output.show(Result(figures, Document("Planetary gearing", blocks=[Facts(facts)])))


@click.group()
def gearing() -> None:
    """Load sharing in the motor's planetary gearing."""


@gearing.command()
@click.option(
    "--error",
    "errors",
    type=Number(-1, 1),
    multiple=True,
    required=True,
    metavar="MM",
    help="For each pin in turn: along its circle, positive towards the load.",
)
@click.option(
    "--force", type=POSITIVE, required=True, metavar="N", help="The mean normal force in one mesh."
)
@click.option("--face-width", type=POSITIVE, required=True, metavar="MM")
@click.option(
    "--compliance",
    type=Number(0, 1),
    required=True,
    metavar="MM/N",
    help="Of pin, bearing and carrier; 0 is rigid.",
)
@_angle_option
@output_options(pdf=False)
def pins(
    errors: tuple[float, ...],
    force: float,
    face_width: float,
    compliance: float,
    angle: float,
    output: Output,
) -> None:
    """The load-sharing factor from a carrier's pin errors."""
    from metrology.motor.gearing import pin_lags, planet_sharing

    if not 3 <= len(errors) <= 24:
        raise click.UsageError("give --error once for each of 3 to 24 pins.")
    lags = pin_lags(errors).round(12)
    factor = planet_sharing(
        planets=len(errors),
        total_lag=float(lags.sum()),
        force_n=force,
        face_width=face_width,
        compliance_mm_n=compliance,
        angle=math.radians(angle),
    )
    _show(output, load_sharing_factor=factor, lags=lags.tolist())


@gearing.command()
@click.option("--rows", "count", type=click.IntRange(1, 12), required=True)
@_planets_option
@click.option(
    "--width-ratio",
    type=Number(0.1, 6),
    required=True,
    help="The sun's whole width over its pitch diameter.",
)
@click.option(
    "--web-ratio",
    type=Number(0, 2),
    default=0.25,
    show_default=True,
    help="A carrier web's thickness over a face width.",
)
@_angle_option
@output_options(pdf=False)
def rows(
    count: int, planets: int, width_ratio: float, web_ratio: float, angle: float, output: Output
) -> None:
    """The sharing of load among rows of planets."""
    from metrology.motor.gearing import row_loads

    loads = row_loads(
        rows=count,
        planets=planets,
        width_ratio=width_ratio,
        web_ratio=web_ratio,
        angle=math.radians(angle),
    )
    if loads.min() < 0:
        raise click.UsageError(
            "a row would lose contact, which the model does not cover. Make the sun shorter."
        )
    _show(output, load_sharing_factor=float(loads[0]), row_loads=loads.tolist())


@gearing.command()
@click.option("--ratio", type=Number(2.01, 100), required=True, help="The gear ratio.")
@_planets_option
@click.option("--sharing", type=Number(1, 10), required=True, help="The load-sharing factor.")
@click.option(
    "--contact-stress",
    type=POSITIVE,
    default=600.0,
    show_default=True,
    metavar="MPA",
    help="Allowed.",
)
@_angle_option
@output_options(pdf=False)
def mass(
    ratio: float, planets: int, sharing: float, contact_stress: float, angle: float, output: Output
) -> None:
    """The mass for each N·m of output torque."""
    from metrology.motor.gearing import mass_per_torque

    found = mass_per_torque(
        ratio=ratio,
        planets=planets,
        sharing=sharing,
        contact_stress_mpa=contact_stress,
        angle=math.radians(angle),
    )
    _show(output, mass_kg_per_nm=found)


@gearing.command()
@click.option(
    "--largest", type=POSITIVE, required=True, metavar="MM2", help="A chamber's largest area."
)
@click.option("--least", type=Number(0), required=True, metavar="MM2")
@click.option("--waves", type=click.IntRange(1, 100), required=True)
@output_options(pdf=False)
def wave(largest: float, least: float, waves: int, output: Output) -> None:
    """The useful area of a wave machine."""
    from metrology.motor.gearing import wave_area

    if least >= largest:
        raise click.UsageError("--least must be under --largest.")
    _show(output, useful_area_mm2=wave_area(largest_mm2=largest, least_mm2=least, waves=waves))
