"""How to read what the files do not say themselves."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message

if TYPE_CHECKING:
    from gauges.optical.calibration import Calibration


@dataclass(frozen=True)
class Settings:
    """How to read what the files do not say themselves."""

    rotor: Rotor | None = None
    usual_rotor: Rotor | None = None
    unit: str | None = None
    encoding: str | None = None
    calibration: "Calibration | None" = None
    gamma: float | None = None
    probe_radius: float = 0.0
    cmm_uncertainty: float | None = None
    pictures: Path | None = None

    def scale(self) -> "Calibration":
        if self.calibration is None:
            raise InputError(
                Message(
                    "an image needs a scale, and a DPI tag is not one. Give --calibration or "
                    "--pixel-size."
                )
            )
        return self.calibration
