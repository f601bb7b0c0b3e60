"""The readings of one gauge's master, and what they prove of the rotors read between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from metrology.design import EPSILON
from metrology.message import Message

# "off" is a first reading outside the drift limit. A second one makes it "drifted".
Outcome = Literal["zero", "good", "off", "drifted"]
OUTCOME_WORDS: dict[Outcome, str] = {
    "zero": Message("zeroed"),
    "good": Message("reads true"),
    "off": Message("outside the limit"),
    "drifted": Message("drifted"),
}


@dataclass(frozen=True, slots=True)
class MasterCheck:
    """One reading of the master, in mm. `zero` is what it showed when the gauge was last set."""

    number: int
    outcome: Outcome
    shown: float
    zero: float
    taken_back: bool = False
    simulated: bool = False

    @property
    def drift(self) -> float:
        """How far the reading has moved from the zero, in mm."""
        return self.shown - self.zero

    @property
    def failed(self) -> bool:
        """Whether the reading was outside the drift limit."""
        return self.outcome in ("off", "drifted")


def outcome_of(previous: MasterCheck, shown: float, drift_limit: float) -> Outcome:
    """Judge a check of the master. `previous` is the last reading of it that stands."""
    if abs(shown - previous.zero) <= drift_limit + EPSILON:
        return "good"
    return "drifted" if previous.outcome == "off" else "off"


@dataclass(frozen=True, slots=True)
class Proof:
    """What the master says of a rotor's readings.

    The state is "open" until a check follows them, and "suspect" while a bad check waits for its
    second reading. "failed" is final: the rotor must be measured again.
    """

    state: Literal["proved", "open", "suspect", "failed"]
    cause: str | None = None


def proof(later: Iterable[MasterCheck]) -> Proof:
    """`later` are the gauge's readings of the master after the rotor's, in order.

    A bad check that was taken back proves nothing, so the doubt stays until a good one follows.
    A simulated indicator cannot drift, so its new zero proves as much as a check.
    """
    suspect = None
    for check in later:
        if check.outcome == "off" or (check.failed and check.taken_back):
            suspect = check
        elif check.taken_back:
            continue
        elif check.outcome == "good" or (check.simulated and check.outcome == "zero"):
            return Proof("proved")
        elif check.outcome == "drifted":
            cause = Message(
                "the master had drifted by {drift:+.1f} µm at the next check; measure it again",
                drift=1000 * check.drift,
            )
            return Proof("failed", cause)
        else:
            cause = Message(
                "the gauge was zeroed again before the master was checked; measure it again"
            )
            return Proof("failed", cause)
    if suspect is None:
        return Proof("open")
    cause = Message(
        "the master read {drift:+.1f} µm at the next check, and must be read once more",
        drift=1000 * suspect.drift,
    )
    return Proof("suspect", cause)


def next_reading(log: Sequence[MasterCheck]) -> Literal["zero", "check"] | None:
    """The reading of the master that must come before any rotor. `log` is the gauge's, in order."""
    standing = [check for check in log if not check.taken_back]
    if not standing or standing[-1].outcome == "drifted":
        return "zero"
    since = [check for check in log if check.number >= standing[-1].number]
    return "check" if any(check.failed for check in since) else None
