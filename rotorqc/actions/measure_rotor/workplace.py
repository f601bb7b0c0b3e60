"""One computer at the gauges: its rules for measuring, and its serial indicator."""

import socket
from dataclasses import dataclass, field

from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.comparator.registered import RegisteredGauge
from metrology.geometry.rotor_set import Rotor


@dataclass(frozen=True)
class Workplace:
    """When the master is asked for, and how far it may drift, in mm.

    `unit` is that of readings that name none. A reading that follows another within
    `least_interval` seconds is a double trigger. `indicator` serves a gauge that is not registered.
    """

    check_every: int = 20
    check_minutes: float = 60
    drift_limit: float | None = None
    unit: str = "mm"
    least_interval: float = 0.7
    indicator: IndicatorSettings | None = None
    computer: str = field(default_factory=socket.gethostname)

    def indicator_settings(self, gauge: RegisteredGauge | None) -> IndicatorSettings | None:
        """The serial indicator that this computer has for a gauge, if any."""
        if gauge is None or gauge.indicator is None:
            return self.indicator
        return gauge.indicator if gauge.computer == self.computer else None

    def claims(
        self, kind: Rotor, name: str, gauge: RegisteredGauge | None, *, serial: bool
    ) -> list[str]:
        """What a screen takes for itself: the gauge, if that has a name, and its indicator."""
        names = [gauge_log(kind, name)] if name else []
        if serial and (settings := self.indicator_settings(gauge)):
            names.append(f"indicator {self.computer} {settings.port} {settings.channel}")
        return names


def gauge_log(kind: Rotor, name: str) -> str:
    """The name under which a named gauge's checks are stored, whichever screen takes them."""
    return f"{kind} gauge {name}"
