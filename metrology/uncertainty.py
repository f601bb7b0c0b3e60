"""An uncertainty budget after the GUM (JCGM 100): independent terms, added in quadrature."""

import math
from dataclasses import dataclass
from functools import cached_property

COVERAGE = 2.0

# How much of a term is left in the form error, which is the difference of two positions.
COMMON = 0.0  # the same at every position, so it cancels
INDEPENDENT = math.sqrt(2)
UNKNOWN = 1.0  # a lump sum of both kinds


@dataclass(frozen=True)
class Term:
    """One standard uncertainty of П, in mm, and where the figure comes from."""

    name: str
    standard: float
    basis: str
    in_form: float = COMMON


@dataclass(frozen=True)
class Budget:
    """With no terms nothing is known of the uncertainty, and no guard band is applied."""

    terms: tuple[Term, ...] = ()

    @cached_property
    def expanded(self) -> float:
        """U of П at one position."""
        return COVERAGE * math.hypot(*(term.standard for term in self.terms))

    @cached_property
    def expanded_form(self) -> float:
        """U of the form error."""
        return COVERAGE * math.hypot(*(term.standard * term.in_form for term in self.terms))


def rectangular(half_width: float) -> float:
    """The standard uncertainty of a value known only to lie within ± half_width."""
    return half_width / math.sqrt(3)
