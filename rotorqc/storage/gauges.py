"""The plant's gauges, each with its master and its indicator."""

import json
from dataclasses import asdict
from datetime import date

import sqlalchemy as sa

from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.comparator.registered import RegisteredGauge
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import gauges

_ALL = gauges.select().order_by(gauges.c.id)
_LATEST = (
    gauges.select()
    .where(gauges.c.id.in_(sa.select(sa.func.max(gauges.c.id)).group_by(gauges.c.name)))
    .order_by(gauges.c.name)
)


def _gauge(row: Row) -> RegisteredGauge:
    return RegisteredGauge(
        name=row.name,
        design=row.design,
        kind=row.kind,
        master=row.master,
        master_pi=row.master_pi,
        certificate=row.certificate,
        due=date.fromisoformat(row.due),
        unit=row.unit,
        computer=row.computer,
        indicator=row.indicator and IndicatorSettings(**json.loads(row.indicator)),
        retired=row.retired,
        stock_key=row.family,
    )


def registered_gauges(ledger: Ledger) -> dict[str, RegisteredGauge]:
    """Every gauge by its name, the retired ones too."""
    return {row.name: _gauge(row) for row in ledger.rows(_LATEST)}


def gauge_descriptions(ledger: Ledger) -> list[RegisteredGauge]:
    """Return every description that any gauge has had, in the order saved."""
    return list(map(_gauge, ledger.rows(_ALL)))


def add_gauge(ledger: Ledger, gauge: RegisteredGauge, operator: str) -> None:
    """Append a description of a gauge. The earlier ones stay in the records."""
    columns = asdict(gauge) | {
        "due": gauge.due.isoformat(),
        "indicator": gauge.indicator and json.dumps(asdict(gauge.indicator)),
    }
    columns["family"] = columns.pop("stock_key")
    ledger.add("gauges", operator=operator, **columns)
