"""Gauge studies that the page leads, and their readings."""

import json
from dataclasses import asdict

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.history.events import Signature
from metrology.history.study_plan import Study, StudyPlan
from rotorqc.clock import local_time
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import studies, study_readings

_MOST_LISTED = 10


def add_study(
    ledger: Ledger, design: RotorDesign, kind: Rotor, gauge: str, plan: StudyPlan, operator: str
) -> int:
    """Store a study's plan, and return the study's number."""
    return ledger.add(
        "studies",
        design_id=ledger.design_id(design),
        kind=kind,
        gauge=gauge,
        plan=json.dumps(asdict(plan), ensure_ascii=False),
        operator=operator,
    )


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


def latest_studies(ledger: Ledger, number: int | None = None) -> list[Study]:
    """Return the latest studies, the last one first. With `number`, return only that one."""
    query = studies.select() if number is None else studies.select().where(studies.c.id == number)
    rows = ledger.rows(query.order_by(studies.c.id.desc()).limit(_MOST_LISTED))
    return [_study(ledger, row) for row in rows]
