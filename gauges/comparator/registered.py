"""One of the plant's gauges, with its master and its indicator."""

from dataclasses import dataclass, replace
from datetime import date

from gauges.comparator.indicators.settings import IndicatorSettings
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor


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
    stock_key: str = ""  # the stock that the design had when the gauge was saved

    def applied_to(self, design: RotorDesign) -> RotorDesign:
        """The design with this gauge's name and master in place of its own."""
        stated = design.of(self.kind).gauge
        gauge = replace(stated, name=self.name, master=self.master, master_pi=self.master_pi)
        return design.changed(self.kind, gauge=gauge)
