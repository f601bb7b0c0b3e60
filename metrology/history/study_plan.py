"""The order in which a gauge study takes its readings."""

import random
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.history.events import Signature
from metrology.message import Message

_REPEATS = (10, 100)  # of a type-1 study; 25 to 50 are usual
_PARTS, _OPERATORS, _TRIALS = (5, 20), (2, 5), (2, 5)  # of an R&R study; AIAG uses 10, 3 and 3


@dataclass(frozen=True)
class Turn:
    """One reading to take. `trial` counts from 1."""

    part: str
    operator: str
    trial: int


@dataclass(frozen=True)
class StudyPlan:
    """A type-1 study has one part, the master, and one operator. `seed` fixes the order."""

    type: Literal["type1", "rr"]
    parts: tuple[str, ...]
    operators: tuple[str, ...]
    trials: int
    seed: int

    def check(self) -> None:
        """Raise InputError where the study would be too small to tell anything, or too long."""
        if self.type == "type1":
            if not _REPEATS[0] <= self.trials <= _REPEATS[1]:
                raise InputError(
                    Message(
                        "Choose {least} to {most} readings.", least=_REPEATS[0], most=_REPEATS[1]
                    )
                )
            return
        counts = (
            (len(self.parts), _PARTS),
            (len(self.operators), _OPERATORS),
            (self.trials, _TRIALS),
        )
        if not all(least <= count <= most for count, (least, most) in counts):
            raise InputError(
                Message("An R&R study needs 5 to 20 rotors, 2 to 5 inspectors and 2 to 5 trials.")
            )
        if any(len(set(names)) < len(names) for names in (self.parts, self.operators)):
            raise InputError(Message("A rotor or an inspector is named twice. Name each once."))

    @cached_property
    def turns(self) -> list[Turn]:
        """Trial by trial, each operator takes the parts in a new random order, so that nobody can
        remember a part's last reading (AIAG MSA, 4th edition, chapter III)."""
        chance, turns = random.Random(self.seed), []
        for trial in range(1, self.trials + 1):
            for operator in self.operators:
                order = sorted(self.parts, key=lambda _: chance.random())
                turns += [Turn(part, operator, trial) for part in order]
        return turns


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
