"""What every action starts from: the records, the designs in force, and the person who acts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from metrology.design import RotorDesign
from metrology.history.events import History
from metrology.message import Message
from metrology.names import checked_name
from rotorqc.actions.roles import ROLE_WORDS, Right, User
from rotorqc.refusals import NotAllowed
from rotorqc.storage.database import Database, sqlite_path
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.opening import open_database
from rotorqc.storage.revisions import all_revisions
from rotorqc.storage.stock_keys import stock_key

FROM_FILE = "design file"  # stands for the person in a revision that was not saved on the page


@dataclass(frozen=True)
class Plant:
    """A database, with the designs that a door was given, by name, and the person at that door.

    `user` has signed in. Where nobody signs in, everyone has every right, and `operator` is the
    name that was typed. It is None if the door does not ask for one. `progress` hears how many
    motors of how many have been judged, when there are many.
    """

    database: Database
    offered: Mapping[str, RotorDesign] = field(default_factory=dict)
    user: User | None = None
    operator: str | None = None
    design_file: RotorDesign | None = None  # that a command was given
    progress: Callable[[int, int], None] = lambda done, total: None

    @contextmanager
    def records(self, *, writing: bool = False) -> Iterator["Records"]:
        """Begin a transaction."""
        with self.database.writing() if writing else self.database.reading() as connection:
            yield (records := Records(self, Ledger(connection)))
        for step in records.afterwards:
            step()

    def may(self, right: Right) -> bool:
        """Return whether the person has this right."""
        return self.user is None or self.user.may(right)

    def require(self, right: Right) -> None:
        """Raise NotAllowed unless the person has this right."""
        if self.user and not self.user.may(right):
            raise NotAllowed(
                Message(
                    "Your role ({role}) does not allow this. Ask the quality manager.",
                    role=ROLE_WORDS[self.user.role],
                )
            )

    def signer(self, right: Right) -> str:
        """Require a right, and return the name under which the record is made."""
        self.require(right)
        return checked_name(self.user.name if self.user else self.operator or "")


@contextmanager
def open_plant(
    place: str,
    offered: Iterable[RotorDesign] = (),
    operator: str | None = None,
    *,
    missing: Literal["refuse", "create", "empty"] = "refuse",
    convert: bool = True,
    tell: Callable[[str], None] = lambda notice: None,
) -> Iterator[Plant]:
    """Open the database at `place`, which is the path of an SQLite file or a PostgreSQL URL.

    `missing` says what to do without that file. "empty" gives empty records, and makes no file.
    Records of an earlier release are backed up and converted, and `tell` gets a notice of that.
    Without `convert` they are left as they are, and can only be backed up.
    """
    with ExitStack() as cleanup:
        if missing == "empty" and (path := sqlite_path(place)) and not path.exists():
            place = str(Path(cleanup.enter_context(TemporaryDirectory())) / "empty.db")
        opened = open_database(place, create=missing != "refuse", tell=tell, convert=convert)
        database = cleanup.enter_context(opened)
        yield Plant(database, {design.name: design for design in offered}, operator=operator)


@dataclass(frozen=True)
class Records:
    """A plant as one transaction sees it.

    `pending` has the histories, by rotor, that an import will leave. They stand in for the stored
    ones, so that a command can give its result before it stores anything. `afterwards` is done
    when the transaction has ended well.
    """

    plant: Plant
    ledger: Ledger
    pending: Mapping[int, History] = field(default_factory=dict)
    afterwards: list[Callable[[], None]] = field(default_factory=list)

    @cached_property
    def revisions(self) -> dict[str, list[Row]]:
        """Each design's revisions in the order saved, by its name. The latest design is last."""
        by_name: dict[str, list[Row]] = {}
        for row in all_revisions(self.ledger):
            by_name[row.name] = [*by_name.pop(row.name, []), row]
        return by_name

    def last_revision(self, name: str) -> RotorDesign | None:
        """Return the revision in force of the design with this name, if it has any."""
        rows = self.revisions.get(name)
        return self.ledger.design(rows[-1].design_id) if rows else None

    @cached_property
    def designs(self) -> dict[str, RotorDesign]:
        """The designs to choose from, as they are in force. Those of the page come first."""
        saved = reversed(self.revisions.items())
        names = [name for name, rows in saved if any(row.operator != FROM_FILE for row in rows)]
        offered = self.plant.offered
        return {name: self.last_revision(name) or offered[name] for name in [*names, *offered]}

    def revision_for(self, design: RotorDesign) -> RotorDesign | None:
        """Return the last revision that has this design's name and sizes, if there is one."""
        rows = reversed(self.revisions.get(design.name, []))
        saved = (self.ledger.design(row.design_id) for row in rows)
        return next((one for one in saved if stock_key(one) == stock_key(design)), None)

    def in_force(self, stored: RotorDesign) -> RotorDesign:
        """Return today's version of the design that a rotor was measured under."""
        offered = self.plant.offered.get(stored.name, stored)
        same_sizes = stock_key(offered) == stock_key(stored)
        return self.revision_for(stored) or (offered if same_sizes else stored)

    def in_force_for_motor(self, stored: RotorDesign) -> RotorDesign:
        """Return today's version of the design that a motor was built under.

        A plant without revisions corrects its gauge figures in its design file, whatever its name.
        """
        file = self.plant.design_file
        if file is None or stock_key(file) != stock_key(stored):
            return self.revision_for(stored) or stored
        return self.revision_for(stored) or self.revision_for(file) or file
