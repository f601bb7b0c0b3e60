"""The plant's gauges, each with its master and its indicator."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import date

import sqlalchemy as sa

from gauges.comparator.indicators.settings import IndicatorSettings
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message, listed
from metrology.names import checked_name, text_problem
from rotorqc.records.ledger import Ledger, Row, now
from rotorqc.records.schema import gauges
from rotorqc.records.stock import stock_key

_MASTER_WITHIN = 1.0  # mm of the nominal П: no indicator reaches further
_LATEST = (
    gauges.select()
    .where(gauges.c.id.in_(sa.select(sa.func.max(gauges.c.id)).group_by(gauges.c.name)))
    .order_by(gauges.c.name)
)


@dataclass(frozen=True, kw_only=True)
class RegisteredGauge:
    """`design` is a design's name. `due` is the last day on which the master's certificate holds.

    `unit` is that of readings that name none. `indicator` is None for a keyboard wedge, and
    otherwise is plugged into the computer named `computer`.
    """

    name: str
    design: str
    kind: Rotor
    master: str
    master_pi: float
    certificate: str
    due: date
    unit: str = "mm"
    computer: str | None = None
    indicator: IndicatorSettings | None = None
    retired: bool = False
    family: str = ""  # the stock that the design had when the gauge was saved

    def applied_to(self, design: RotorDesign) -> RotorDesign:
        """The design with this gauge's name and master in place of its own."""
        spec = design.of(self.kind)
        gauge = replace(spec.gauge, name=self.name, master=self.master, master_pi=self.master_pi)
        spec = replace(spec, gauge=gauge)
        return replace(design, inner=spec) if self.kind == "inner" else replace(design, outer=spec)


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
        family=row.family,
    )


def registered_gauges(ledger: Ledger) -> dict[str, RegisteredGauge]:
    """Every gauge by its name, the retired ones too."""
    return {row.name: _gauge(row) for row in ledger.rows(_LATEST)}


def gauges_for(ledger: Ledger, design: RotorDesign, kind: Rotor) -> list[RegisteredGauge]:
    """The gauges in use for this design's sizes and this kind of rotor."""
    key = stock_key(design)
    return [
        g
        for g in registered_gauges(ledger).values()
        if (g.family, g.kind) == (key, kind) and not g.retired
    ]


def choose_a_gauge(gauges: list[RegisteredGauge]) -> InputError:
    """The refusal of readings that do not say which master they rest on."""
    names = listed([gauge.name for gauge in gauges], 10)
    return InputError(
        Message("Choose the gauge, so that the right master is used: {names}", names=names)
    )


def save_gauge(ledger: Ledger, gauge: RegisteredGauge, design: RotorDesign, operator: str) -> None:
    """Add a gauge, or a new description of one. The earlier ones stay in the records."""
    texts = {
        Message("Gauge"): gauge.name,
        Message("Master"): gauge.master,
        Message("Certificate"): gauge.certificate,
    }
    for label, text in texts.items():
        if problem := text_problem(text):
            raise InputError(
                Message("The field “{label}” {problem}.", label=label, problem=problem)
            )
    nominal = design.rotors.nominal_pi(gauge.kind)
    if abs(gauge.master_pi - nominal) > _MASTER_WITHIN:
        raise InputError(
            Message(
                "The master's П is far from the nominal {nominal:.4f} mm. Give П itself, from "
                "the master's certificate.",
                nominal=nominal,
            )
        )
    if gauge.indicator:
        gauge = replace(gauge, indicator=gauge.indicator.completed())
    for other in registered_gauges(ledger).values():
        if other.name != gauge.name and not (other.retired or gauge.retired):
            _check_against(gauge, other)
    columns = asdict(gauge) | {
        "family": stock_key(design),
        "due": gauge.due.isoformat(),
        "indicator": gauge.indicator and json.dumps(asdict(gauge.indicator)),
    }
    by = checked_name(operator)
    ledger.add(gauges, recorded=now(), operator=by, **columns)


def _check_against(gauge: RegisteredGauge, other: RegisteredGauge) -> None:
    if gauge.master == other.master and (gauge.kind, gauge.design) != (other.kind, other.design):
        raise InputError(
            Message(
                "The gauge {other} has a master of this name for another rotor. Give each master "
                "a name of its own.",
                other=other.name,
            )
        )
    mine, theirs = gauge.indicator, other.indicator
    if not (mine and theirs and (gauge.computer, mine.port) == (other.computer, theirs.port)):
        return
    same_line = (mine.dialect, mine.baud, mine.framing) == (
        theirs.dialect,
        theirs.baud,
        theirs.framing,
    )
    if mine.channel == theirs.channel or not same_line:
        raise InputError(
            Message(
                "The gauge {other} uses this port. Choose another port, or another channel with "
                "the same dialect, baud rate and framing.",
                other=other.name,
            )
        )
