"""Refusals that a caller can answer, or can explain further."""

from typing import Literal

from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor

Setting = Literal["rotor", "probe_radius", "roller_radius", "mate"]


class CheckSetting(InputError):
    """The input may be right with another `setting`. The caller knows how a user gives that."""

    def __init__(self, problem: str, setting: Setting) -> None:
        super().__init__(problem)
        self.setting = setting


class WrongSize(InputError):
    """The shape is that of the design's `rotor`, at `scale` times its size."""

    def __init__(self, problem: str, rotor: Rotor, scale: float) -> None:
        super().__init__(problem)
        self.rotor = rotor
        self.scale = scale
