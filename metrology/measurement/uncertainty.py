"""An uncertainty budget after the GUM (JCGM 100): independent terms, added in quadrature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from metrology.message import Message

COVERAGE = 2.0
_COVERAGE_QUANTILE = (1 + math.erf(COVERAGE / math.sqrt(2))) / 2  # k = 2 covers 95.45 %

# How much of a term is left in the form error, which is the difference of two positions.
COMMON = 0.0  # the same at every position, so it cancels
INDEPENDENT = math.sqrt(2)
UNKNOWN = 1.0  # a lump sum of both kinds

FROM_THE_FILE = Message("from the file")  # the name of a term that a table itself states


@dataclass(frozen=True)
class Term:
    """One standard uncertainty of П, in mm, and where the figure comes from.

    `freedom` is the degrees of freedom of a term that was estimated from a few values. It is None
    for a term that is taken as known.
    """

    name: str
    standard: float
    basis: str
    in_form: float = COMMON
    freedom: float | None = None


@dataclass(frozen=True)
class Budget:
    """With no terms nothing is known of the uncertainty, and no guard band is applied."""

    terms: tuple[Term, ...] = ()

    @cached_property
    def coverage(self) -> float:
        """The coverage factor k of П: 2, or more where a term rests on few values."""
        return _coverage(self.terms, [term.standard for term in self.terms])

    @cached_property
    def expanded(self) -> float:
        """U = k √(Σ u²) of П at one position, in mm."""
        return self.coverage * math.hypot(*(term.standard for term in self.terms))

    @cached_property
    def expanded_form(self) -> float:
        """U of the form error, in mm."""
        standards = [term.standard * term.in_form for term in self.terms]
        return _coverage(self.terms, standards) * math.hypot(*standards)

    def widened_to(self, expanded: float, name: str, basis: str) -> "Budget":
        """Return the budget with one more term, which brings U up to `expanded` mm."""
        known = math.hypot(*(term.standard for term in self.terms))
        standard = math.sqrt((expanded / COVERAGE) ** 2 - known**2)
        return Budget((*self.terms, Term(name, standard, basis)))


def _coverage(terms: Sequence[Term], standards: Sequence[float]) -> float:
    """Student's t for 95.45 % at ν = (Σ u²)² / Σ (u⁴/ν), the Welch–Satterthwaite formula (G.2b)."""
    estimated = sum(
        standard**4 / term.freedom
        for term, standard in zip(terms, standards, strict=True)
        if term.freedom
    )
    if not estimated:
        return COVERAGE
    from scipy.special import stdtrit

    return float(stdtrit(math.hypot(*standards) ** 4 / estimated, _COVERAGE_QUANTILE))


def rectangular(half_width: float) -> float:
    """The standard uncertainty a/√3 of a value known only to lie within ± a (GUM 4.3.7)."""
    return half_width / math.sqrt(3)
