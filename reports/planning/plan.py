"""The matching of a lot, with what limits it and what would clear its leftovers."""

from dataclasses import dataclass
from functools import cached_property

from metrology.lot import Lot
from metrology.matching.fit import Stock
from metrology.matching.pairing import Leftover, Pairing, usable
from metrology.matching.remedies import Regrind, RotorsToMake, regrinds, rerollings, rotors_to_make
from metrology.matching.reroller import Rerolling
from metrology.matching.window_advice import GOOD_SHARE, WindowAdvice, pairs_by_width, window_advice
from metrology.matching.yield_limit import YieldLimit, yield_limit
from metrology.measurement.estimate import needs_more_readings
from metrology.message import Message, counted
from reports.document.content import (
    Plot,
)
from reports.planning.yield_advice import advice_texts, limit_text, yield_plot

_READ_MORE = Message("measure it again at every position, which makes its uncertainty smaller")


@dataclass(frozen=True)
class Plan:
    """The matching of a lot, with what would clear its leftovers."""

    lot: Lot
    matching: Pairing

    @cached_property
    def orders(self) -> list[RotorsToMake]:
        """The rotors to make next."""
        return rotors_to_make(self.lot.design, self.matching)

    @cached_property
    def regrinds(self) -> list[Regrind]:
        """The rotors to regrind."""
        return regrinds(self.lot.design, self.matching)

    @cached_property
    def rerollings(self) -> list[Rerolling]:
        """The rings to give a roller for each pocket."""
        return rerollings(self.lot.design, self.matching)

    @cached_property
    def _read_too_little(self) -> list[str]:
        """The leftovers whose U comes mostly from positions that were not read by hand."""
        waiting = (left.part.measurement for left in self.matching.unmatched if left.wants_mate)
        return [m.serial for m in waiting if m.estimated and needs_more_readings(m)]

    @cached_property
    def _stocks(self) -> tuple[Stock, Stock]:
        excluded = {
            left.part.measurement.serial for left in self.matching.unmatched if left.excluded
        }
        inner, outer = usable([p for p in self.lot.parts if p.measurement.serial not in excluded])
        return Stock.of(inner), Stock.of(outer)

    @cached_property
    def limit(self) -> YieldLimit | None:
        """What limits the yield, if anything does."""
        unmatched = self.matching.unmatched
        refused = [left.part for left in unmatched if not (left.part.usable or left.excluded)]
        return yield_limit(self.lot.design, self.matching, self._stocks, refused)

    @cached_property
    def advice(self) -> WindowAdvice | None:
        """The window and the shift that would pair 95 %, where fewer pair now."""
        most = pairs_by_width(self.matching.rule, *self._stocks) if self.limit else 0
        if self.matching.possible >= GOOD_SHARE * most:
            return None
        return window_advice(self.matching.rule, *self._stocks)

    @cached_property
    def yield_texts(self) -> list[str]:
        """The limit of the yield and the advice, as sentences."""
        texts = [limit_text(self.limit)] if self.limit else []
        if texts and (count := len(self._read_too_little)):
            text = Message(
                "First read more positions by hand. Too few readings give {n} of the leftovers a "
                "wide guard band.",
                n=count,
            )
            texts.append(text)
        if self.advice:
            texts += advice_texts(self.lot.design.rotors, self.matching.rule, self.advice)
        if self.advice and (refused := len(self.lot.parts) - sum(map(len, self._stocks))):
            texts.append(
                Message("Rotors that may not be built are left out of that: {n}.", n=refused)
            )
        return texts

    @cached_property
    def yield_plot(self) -> Plot | None:
        """The yield against the largest gap, where there is advice."""
        return yield_plot(self.matching.rule, self._stocks, self.advice) if self.advice else None

    @cached_property
    def remedies(self) -> dict[str, str]:
        """For each leftover that has one, what would clear it. A regrind is the quicker way."""
        remedies: dict[str, str] = {}
        for order in self.orders:
            mate = Message(
                "make a mate with П {low:.4f} … {high:.4f}", low=order.pi_min, high=order.pi_max
            )
            remedies |= dict.fromkeys(order.mates, _with_widths(mate, order))
        remedies |= dict.fromkeys(self._read_too_little, _READ_MORE)
        for one in self.rerollings:
            remedies[one.ring.serial] = Message(
                "a roller for each pocket (reroller) would lower its form error to {form:.1f} µm; "
                "measure it again afterwards",
                form=1000 * one.form_error_after,
            )
        for regrind in self.regrinds:
            text = Message(
                "regrind by {metal:.1f} µm all round (П {change:+.4f})",
                metal=regrind.metal * 1000,
                change=regrind.change,
            )
            if regrind.mate:
                text = Message("{regrind} to fit {mate}", regrind=text, mate=regrind.mate)
            remedies[regrind.rotor.serial] = text
        return remedies

    def remedy(self, leftover: Leftover) -> str | None:
        """What would clear this leftover, if anything."""
        return self.remedies.get(leftover.part.measurement.serial)


def _with_widths(text: str, order: RotorsToMake) -> str:
    if order.widths is None:
        return text
    return Message(
        "{text} (width {low:.3f} … {high:.3f})",
        text=text,
        low=order.widths[0],
        high=order.widths[1],
    )


def order_text(order: RotorsToMake) -> str:
    """The rotors to make, as a sentence."""
    return _with_widths(_order_in_pi(order), order)


def _order_in_pi(order: RotorsToMake) -> str:
    count, limits = len(order.mates), {"low": order.pi_min, "high": order.pi_max}
    if order.rotor == "inner":
        return counted(
            "Make {n} inner rotor with П between {low:.4f} and {high:.4f}.",
            "Make {n} inner rotors with П between {low:.4f} and {high:.4f}.",
            n=count,
            **limits,
        )
    return counted(
        "Make {n} outer rotor with П between {low:.4f} and {high:.4f}.",
        "Make {n} outer rotors with П between {low:.4f} and {high:.4f}.",
        n=count,
        **limits,
    )
