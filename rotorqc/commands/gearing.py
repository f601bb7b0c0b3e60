"""`rotorqc motor gearing …`: four formulas of planetary gearing."""

import math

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
    "--planets", type=click.IntRange(3, 24), required=True, help="Number of planets in one row."
)


@click.group()
def gearing() -> None:
    """Compute load sharing in the motor's planetary gearing."""


@gearing.command()
@click.option(
    "--error",
    "errors",
    type=Number(-1, 1),
    multiple=True,
    required=True,
    metavar="MM",
    help="Error of a pin along its circle, positive towards the load. Give one for each pin.",
)
@click.option(
    "--force", type=POSITIVE, required=True, metavar="N", help="The mean normal force in one mesh."
)
@click.option(
    "--face-width", type=POSITIVE, required=True, metavar="MM", help="Width of a planet's teeth."
)
@click.option(
    "--compliance",
    type=Number(0, 1),
    required=True,
    metavar="MM/N",
    help="Compliance of a pin, its bearing and the carrier together. 0 means rigid.",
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
    """Compute the load-sharing factor from the errors of a carrier's pins."""
    from metrology.motor.gearing import pin_lags, planet_sharing
    from reports.motor.gearing import pins_result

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
    output.show(pins_result(factor, lags))


@gearing.command()
@click.option(
    "--rows", "count", type=click.IntRange(1, 12), required=True, help="Number of rows of planets."
)
@_planets_option
@click.option(
    "--width-ratio",
    type=Number(0.1, 6),
    required=True,
    help="The sun's whole width divided by its pitch diameter.",
)
@click.option(
    "--web-ratio",
    type=Number(0, 2),
    default=0.25,
    show_default=True,
    help="A carrier web's thickness divided by a face width.",
)
@_angle_option
@output_options(pdf=False)
def rows(
    count: int, planets: int, width_ratio: float, web_ratio: float, angle: float, output: Output
) -> None:
    """Compute how rows of planets share the load."""
    from metrology.motor.gearing import row_loads
    from reports.motor.gearing import rows_result

    loads = row_loads(
        rows=count,
        planets=planets,
        width_ratio=width_ratio,
        web_ratio=web_ratio,
        angle=math.radians(angle),
    )
    output.show(rows_result(loads))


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
    help="The allowed contact stress.",
)
@_angle_option
@output_options(pdf=False)
def mass(
    ratio: float, planets: int, sharing: float, contact_stress: float, angle: float, output: Output
) -> None:
    """Compute the mass for each N·m of output torque."""
    from metrology.motor.gearing import mass_per_torque
    from reports.motor.gearing import mass_result

    mass_kg_nm = mass_per_torque(
        ratio=ratio,
        planets=planets,
        sharing=sharing,
        contact_stress_mpa=contact_stress,
        angle=math.radians(angle),
    )
    output.show(mass_result(mass_kg_nm))


@gearing.command()
@click.option(
    "--largest", type=POSITIVE, required=True, metavar="MM2", help="A chamber's largest area."
)
@click.option(
    "--least", type=Number(0), required=True, metavar="MM2", help="A chamber's least area."
)
@click.option("--waves", type=click.IntRange(1, 100), required=True, help="Number of waves.")
@output_options(pdf=False)
def wave(largest: float, least: float, waves: int, output: Output) -> None:
    """Compute the useful area of a wave machine."""
    from metrology.motor.gearing import wave_area
    from reports.motor.gearing import wave_result

    if least >= largest:
        raise click.UsageError("--least must be less than --largest.")
    output.show(wave_result(wave_area(largest_mm2=largest, least_mm2=least, waves=waves)))
