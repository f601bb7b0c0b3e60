"""Opening the records, and the questions that commands ask of them."""

from collections.abc import Iterator
from contextlib import contextmanager

from metrology.design import RotorDesign
from metrology.history.latest_measuring import current_in_turn
from metrology.history.lots import lot_of
from metrology.history.standing import Standing, is_trusted
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
from rotorqc.records.database import Database
from rotorqc.records.importing import Import
from rotorqc.records.ledger import Ledger
from rotorqc.records.motors import notes_on_doubt
from rotorqc.records.stock import StoredStock


class Store(Database):
    """The records of a plant."""

    @contextmanager
    def stock(
        self, design: RotorDesign, *, simulated: bool = False, writing: bool = False
    ) -> Iterator[StoredStock]:
        """One design's stock, within a transaction."""
        with self.writing() if writing else self.reading() as connection:
            yield StoredStock(Ledger(connection), design, simulated)

    def lot(self, design: RotorDesign, *, built: bool = False, simulated: bool = False) -> Lot:
        """The free rotors as they stand today. With `built`, every rotor."""
        with self.stock(design, simulated=simulated) as stock:
            return stored_lot(stock, built=built)

    def named_lot(self, design: RotorDesign, name: str, *, simulated: bool = False) -> Lot:
        """Every rotor of one lot, with the notes that concern these rotors alone."""
        with self.stock(design, simulated=simulated) as stock:
            found = stock.standings(built=True)
            own = [rotor for rotor in found if rotor.part and rotor.part.measurement.lot == name]
            if not own:
                return stored_lot(stock, built=True).only(name, unnamed=False)  # it names the lots
            lot = lot_of(design, own)
            lot.notes += notes_on_doubt(stock, {rotor.build.motor for rotor in own if rotor.build})
            return lot

    def measurements(
        self, design: RotorDesign, *, every: bool, outline: bool | None = None
    ) -> list[Measurement]:
        """For a study: every pass, or each rotor's latest, in the order taken. Those that the
        master or a surplus reading has put in doubt are left out."""
        with self.stock(design) as stock:
            found = stock.standings(built=True)
        chosen = []
        for rotor in found:
            passes = [one for one in rotor.history.passes if outline in (None, one.outline)]
            chosen += [
                one
                for one in (passes if every else current_in_turn(passes)[-1:])
                if is_trusted(one)
            ]
        chosen.sort(key=lambda one: one.result)
        return [one.measurement for one in chosen if one.measurement]


def stored_lot(stock: StoredStock, *, built: bool, adding: Import | None = None) -> Lot:
    """The stock as a lot, as it will be after the import `adding`."""
    found: list[Standing] = stock.standings(built=built)
    if adding:
        found = [adding.standings.get(rotor.history.serial, rotor) for rotor in found]
    lot = lot_of(stock.design, found, free_only=not built)
    lot.notes += [*notes_on_doubt(stock), *stock.notes_on_other_sizes()]
    if adding:
        added = adding.lot
        lot.parts += [p for p in added.parts if p.measurement.serial not in adding.standings]
        lot.notes += added.notes
        lot.origins |= added.origins
        lot.inputs, lot.refused, lot.surveys = added.inputs, added.refused, added.surveys
    return lot


@contextmanager
def open_store(place: str, *, create: bool) -> Iterator[Store]:
    """`place` is the path of an SQLite file or a PostgreSQL URL."""
    store = Store(place, create=create)
    try:
        yield store
    finally:
        store.engine.dispose()
