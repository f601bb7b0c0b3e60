"""How to read what the files do not say themselves."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from gauges.tables.form import GivenLayout
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message

if TYPE_CHECKING:
    from gauges.camera.calibration import Calibration


@dataclass(frozen=True)
class Settings:
    """What the user says about the files.

    A file may not contradict `rotor`; `usual_rotor` serves where a file names no kind.
    `header_row`, `columns` and `sheet` describe a table that no rule fits, as in `GivenLayout`.
    `pictures`, if it is given, receives an annotated PNG of each outline under a file name.
    """

    rotor: Rotor | None = None
    usual_rotor: Rotor | None = None
    unit: str | None = None
    encoding: str | None = None
    calibration: "Calibration | None" = None
    gamma: float | None = None
    probe_radius: float = 0.0
    cmm_uncertainty: float | None = None
    pictures: dict[str, bytes] | None = None
    header_row: int | None = None
    columns: str | None = None
    sheet: str | None = None

    def layout(self) -> GivenLayout:
        """What the user says about a table's layout."""
        return GivenLayout(self.header_row, self.columns, self.sheet)

    def scale(self) -> "Calibration":
        """The scale of images, which only the user can give."""
        if self.calibration is None:
            raise InputError(
                Message(
                    "an image needs a scale, and a DPI tag is not one. Give --calibration or "
                    "--pixel-size."
                )
            )
        return self.calibration
