"""A type-1 or an R&R study that the station leads, reading by reading."""

import secrets
from collections.abc import Sequence

from gauges.comparator.registered import RegisteredGauge
from gauges.comparator.wedge import unit_problem
from gauges.patented.surfaces import LARGEST_READING
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.history.study_plan import Study, StudyPlan
from metrology.message import Message
from rotorqc.actions.designs import revise
from rotorqc.actions.gauges import all_gauges, master_in_force
from rotorqc.actions.measure_rotor.entry import (
    CHECK_FIRST,
    GAUGE_TAKEN,
    MOVED_ON,
    NOT_WANTED,
    Entry,
)
from rotorqc.actions.measure_rotor.workplace import Workplace, gauge_log
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.actions.studies import run_stored, with_outcome
from rotorqc.storage.checks import log_end, measured_after
from rotorqc.storage.screens import is_taken, take_over
from rotorqc.storage.studies import add_study, latest_studies


def list_studies(records: Records) -> list[Study]:
    """Return the latest studies, the last one first."""
    return latest_studies(records.ledger)


def read_study(records: Records, number: int) -> Study:
    """Return the study with this number. Raises InputError if there is none."""
    for study in latest_studies(records.ledger, number):
        return study
    raise InputError(Message("There is no such study."))


def begin_study(
    records: Records,
    gauge: RegisteredGauge,
    design: RotorDesign,
    trials: int,
    parts_and_operators: tuple[Sequence[str], Sequence[str]] | None,
) -> int:
    """Plan an R&R study, or without parts a type-1 study of the master. Return its number."""
    operator, seed = records.plant.signer("measure"), secrets.randbits(32)
    plan = StudyPlan("type1", (gauge.master,), (operator,), trials, seed)
    if parts_and_operators:
        parts, operators = map(tuple, parts_and_operators)
        plan = StudyPlan("rr", parts, operators, trials, seed)
    plan.check()
    design = gauge.applied_to(design)
    return add_study(records.ledger, design, gauge.kind, gauge.name, plan, operator)


def _claims(workplace: Workplace, gauge: RegisteredGauge) -> list[str]:
    return workplace.claims(gauge.kind, gauge.name, gauge, serial=gauge.indicator is not None)


def take_gauge(records: Records, workplace: Workplace, number: int) -> None:
    """Take the gauge for a study, from whichever screen has it."""
    records.plant.require("measure")
    ledger, study = records.ledger, read_study(records, number)
    gauge = all_gauges(records)[study.gauge]
    if obstacle := master_in_force(StoredStock(records, study.design), gauge.kind, [gauge.name])[1]:
        raise InputError(obstacle)
    if measured_after(ledger, log_end(ledger, gauge_log(gauge.kind, gauge.name))):
        raise InputError(CHECK_FIRST)
    take_over(ledger, _claims(workplace, gauge), f"study {number}")


def add_study_reading(
    records: Records, workplace: Workplace, number: int, taken: str, entry: Entry | None
) -> None:
    """Store the next reading, or with None take the last one back.

    `taken` is the count of readings that the screen shows, in case it is out of date.
    """
    records.plant.require("measure")
    study = read_study(records, number)
    gauge = all_gauges(records)[study.gauge]
    if is_taken(records.ledger, _claims(workplace, gauge), f"study {number}"):
        raise InputError(GAUGE_TAKEN)
    if taken != str(len(study.readings)):
        raise InputError(MOVED_ON)
    reading = _reading(study, gauge, entry) if entry else None
    if not (study.next_turn if entry else study.readings):
        raise InputError(NOT_WANTED)
    records.ledger.add("study_readings", study_id=number, reading=reading)


def _reading(study: Study, gauge: RegisteredGauge, entry: Entry) -> float:
    reading = entry.in_mm(gauge.unit)
    if entry.shown is None or reading is None:
        raise InputError(entry.not_a_reading)
    step = study.design.of(study.kind).gauge.indicator_resolution
    if problem := unit_problem(entry.shown, gauge.unit, step, None):
        raise InputError(problem)
    if abs(reading) > LARGEST_READING:
        raise InputError(
            Message("{text} is over 1 mm. Zero the indicator on the master.", text=entry.text)
        )
    return reading


def write_into_budget(records: Records, number: int) -> Study:
    """Save a revision of the design with a complete study's standard deviations."""
    records.plant.require("manage")
    study = read_study(records, number)
    if study.next_turn:
        raise InputError(Message("This study is not complete. Take its other readings first."))
    design = records.designs.get(study.design.name)
    if design is None or design.rotors != study.design.rotors:
        raise InputError(Message("The design has other sizes now. Make the study again."))
    reason = f"{study.gauge}: {study.plan.type} study {study.number}"
    revise(records, with_outcome(design, study.kind, run_stored(study)), reason)
    return study
