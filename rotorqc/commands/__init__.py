"""The commands, a module for each subject."""

import click

from rotorqc.commands import demo, design, inspect, mesh, motor, outlines, planning, station, study

COMMANDS: list[click.Command] = [
    demo.demo,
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
    station.records,
    station.station,
    study.study,
]
