"""Gauge studies that the page leads, and their readings."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.history.study_plan import StudyPlan, Turn
from metrology.history.work_order import Signature
from metrology.message import Message
from rotorqc.records.codec import local_time
from rotorqc.records.ledger import Ledger, Row, now
from rotorqc.records.schema import studies, study_readings

_MOST_LISTED = 10


@dataclass(frozen=True, kw_only=True)
class Study:
    """`readings` are in mm from the master, in the order of the plan's turns."""

    number: int
    design: RotorDesign
    kind: Rotor
    gauge: str
    plan: StudyPlan
    begun: Signature
    readings: list[float]

    @property
    def next_turn(self) -> Turn | None:
        """None when the study is complete."""
        return next(iter(self.plan.turns[len(self.readings) :]), None)


def begin_study(
    ledger: Ledger, design: RotorDesign, kind: Rotor, gauge: str, plan: StudyPlan, operator: str
) -> int:
    """Store a study's plan, and return the study's number."""
    plan.check()
    return ledger.add(
        studies,
        design_id=ledger.design_id(design),
        kind=kind,
        gauge=gauge,
        plan=json.dumps(asdict(plan), ensure_ascii=False),
        recorded=now(),
        operator=operator,
    )


def add_study_reading(ledger: Ledger, study: Study, reading: float | None) -> None:
    """Store the next reading. None takes the last one back."""
    is_possible = study.readings if reading is None else study.next_turn
    if not is_possible:
        raise InputError(
            Message("That entry is not wanted now, and was not taken. Follow the prompt.")
        )
    ledger.add(study_readings, study_id=study.number, reading=reading, recorded=now())


def _study(ledger: Ledger, row: Row) -> Study:
    stored = json.loads(row.plan)
    readings: list[float] = []
    query = study_readings.select().where(study_readings.c.study_id == row.id)
    for taken in ledger.rows(query.order_by(study_readings.c.id)):
        readings = readings[:-1] if taken.reading is None else [*readings, taken.reading]
    return Study(
        number=row.id,
        design=ledger.design(row.design_id),
        kind=row.kind,
        gauge=row.gauge,
        plan=StudyPlan(**stored | {key: tuple(stored[key]) for key in ("parts", "operators")}),
        begun=Signature(row.operator, local_time(row.recorded)),
        readings=readings,
    )


def read_study(ledger: Ledger, number: int) -> Study:
    """The study with this number. Raises InputError if there is none."""
    if row := ledger.row(studies.select().where(studies.c.id == number)):
        return _study(ledger, row)
    raise InputError(Message("There is no such study."))


def list_studies(ledger: Ledger) -> Sequence[Study]:
    """The latest studies, the last one first."""
    rows = ledger.rows(studies.select().order_by(studies.c.id.desc()).limit(_MOST_LISTED))
    return [_study(ledger, row) for row in rows]
