"""`rotorqc master`."""

from pathlib import Path
from typing import Literal

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.gauge import base_option
from rotorqc.commands.options import (
    FILE,
    Number,
    Output,
    design_argument,
    encoding_option,
    output_options,
)


@click.command()
@design_argument
@click.argument("scan", type=FILE)
@click.option(
    "--cmm-uncertainty",
    type=Number(1e-5, 1),
    required=True,
    metavar="MM",
    help="Expanded uncertainty (k = 2) that the laboratory states for П.",
)
@click.option(
    "--probe-radius",
    type=Number(0, 20),
    default=0.0,
    metavar="MM",
    help="Radius of the ball, if the points are its centres.",
)
@click.option("--unit", type=click.Choice(["mm", "um", "in"]), help="Unit of the points.")
@encoding_option
@base_option
@output_options()
def master(
    design_name: str,
    scan: Path,
    cmm_uncertainty: float,
    probe_radius: float,
    unit: str | None,
    encoding: str | None,
    base: Literal["patent", "concentric"],
    output: Output,
) -> None:
    """Certify a setting master from its CMM scan, and give master_pi.

    SCAN holds x, y, z points at three heights, with +X through the master's mark. The procedure
    is among the files of `rotorqc gauge --out`.
    """
    from gauges.patented.layout import Layout
    from gauges.patented.master import definition, master_limits
    from metrology.outline.master import (
        AIM_TOLERANCE_DEG,
        certify,
        marked_position,
        ordered_heights,
    )
    from reports.toolroom.master_certificate import certificate
    from rotorqc.actions.read_files.outlines import is_image, measure_outline_file, open_source
    from rotorqc.actions.read_files.settings import Settings
    from rotorqc.design_file import load_design

    design, source = load_design(design_name), open_source(scan)
    if is_image(source):
        problem = Message("an image cannot certify a master. Give its CMM scan.")
        raise InputError(problem).at(source.name)
    settings = Settings(
        unit=unit, encoding=encoding, probe_radius=probe_radius, cmm_uncertainty=cmm_uncertainty
    )
    measurement, survey = measure_outline_file(design, source, settings)
    limits = master_limits(Layout.of(design, measurement.rotor, base))
    heights, position = ordered_heights(survey, limits), marked_position(survey)
    if heights is None:
        problem = Message(
            "the scan must hold the heights z = {wanted}, above the master's lower face. Scan "
            "these, and save them in one file with the columns x, y and z.",
            wanted="; ".join(f"{z:g}" for z in limits.heights),
        )
        raise InputError(problem).at(source.name)
    if position is None:
        problem = Message(
            "+X is more than {angle:g}° from the middle of every position, so position 1 is not "
            "known. Align +X with the master's mark, and export the points again.",
            angle=AIM_TOLERANCE_DEG,
        )
        raise InputError(problem).at(source.name)
    certified = certify(measurement, heights, position, limits)
    words = definition(design.rotors, measurement.rotor)
    output.show(certificate(design, certified, words), [source.fingerprint()])
