"""The commands, a module for each subject."""

import click

from rotorqc.commands import design, inspect, mesh, motor, outlines, planning, study

COMMANDS: list[click.Command] = [
    design.design,
    design.gauge,
    inspect.inspect,
    inspect.certificate,
    mesh.analyse,
    mesh.repair,
    motor.motor,
    outlines.assemble,
    outlines.calibrate,
    outlines.identify,
    planning.forecast,
    planning.groups,
    planning.match,
    study.study,
]
