"""Everything that is stored of one serial."""

from dataclasses import dataclass

import sqlalchemy as sa

from metrology.design import Design
from metrology.lot import Fingerprint
from metrology.verdict import Part, judge
from reports.certificate import pair_certificate, rotor_certificate
from reports.content import Document
from rotorqc.records.database import Database
from rotorqc.records.ledger import CURRENT, Ledger, Row, measurement_of
from rotorqc.records.schema import motors, passes, readings, results, rotors


@dataclass(frozen=True)
class Pass:
    """`part` is judged by `design`, the design as it then was."""

    row: Row
    design: Design
    part: Part | None
    readings: list[Row]


@dataclass(frozen=True)
class Built:
    """The motor that a rotor went into, with both rotors as they were measured for it."""

    row: Row
    design: Design
    inner: Part
    outer: Part

    def certificate(self) -> Document:
        return pair_certificate(self.design, self.inner, self.outer)


@dataclass(frozen=True)
class History:
    rotor: Row
    passes: list[Pass]
    built: Built | None

    @property
    def current(self) -> Pass:
        return next(taken for taken in self.passes if taken.row.id == self.rotor.pass_id)

    def certificate(self) -> Document | None:
        last = self.current
        inputs = [Fingerprint(last.row.source, last.row.sha256)] if last.row.sha256 else []
        return rotor_certificate(last.design, last.part, inputs) if last.part else None


def histories(database: Database, serial: str) -> list[History]:
    """One for each design that has a rotor of this serial."""
    with database.reading() as connection:
        found = connection.execute(
            CURRENT.where(rotors.c.serial == serial).order_by(rotors.c.id)
        ).all()
        return [_history(Ledger(connection), rotor) for rotor in found]


def _part(ledger: Ledger, design: Design, which: sa.ColumnElement[bool]) -> Part | None:
    query = sa.select(rotors.c.serial, rotors.c.kind, results).select_from(
        rotors.join(passes).join(results)
    )
    row = ledger.connection.execute(query.where(which).order_by(results.c.id.desc()).limit(1)).one()
    return judge(design, measurement_of(row)) if row.measurement else None


def _history(ledger: Ledger, rotor: Row) -> History:
    execute, taken, built = ledger.connection.execute, [], None
    for row in execute(
        passes.select().where(passes.c.rotor_id == rotor.id).order_by(passes.c.id)
    ).all():
        design = ledger.design(row.design_id)
        rows = execute(
            readings.select().where(readings.c.pass_id == row.id).order_by(readings.c.id)
        ).all()
        taken.append(
            Pass(row, design, _part(ledger, design, results.c.pass_id == row.id), list(rows))
        )
    if motor := execute(motors.select().where(motors.c[f"{rotor.kind}_id"] == rotor.id)).first():
        design = ledger.design(motor.design_id)
        inner, outer = (
            _part(ledger, design, results.c.id == n)
            for n in (motor.inner_result_id, motor.outer_result_id)
        )
        built = Built(motor, design, inner, outer) if inner and outer else None
    return History(rotor, taken, built)
