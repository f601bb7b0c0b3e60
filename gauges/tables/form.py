"""What a reader expects of a table, and what the user may say about its layout."""

import re
from dataclasses import dataclass

from gauges.files.cell_marks import MOST_COLUMNS
from metrology.errors import InputError
from metrology.message import Message

LEAVE_OUT = "-"
ROW_NAMES = ("serial", "part", "subgroup", "reference")  # the labels that name a whole row


@dataclass(frozen=True)
class TableForm:
    """A kind of table. Its values are lengths, and its labels say what each value belongs to.

    `values` and `labels` are the keys of the columns that it may have. Each value must get every
    label in `needs`: from its row, from its heading, or from the title block. Columns headed
    1, 2, 3 count the first key in `numbered` that has no column of its own. `counts` are the
    numbers of positions that a rotor may have. `value_name` is a user's own name for the values.
    An empty cell in a column of `as_above` repeats the cell above it. With `any_unit` the values
    may be in a unit that is no length, and then stay as they are.

    Columns named after `hand_sizes` hold the values of a table that has no others. Such a table
    needs no positions. So it is with `further_sizes`, which may also stand beside other values.

    With `exact`, each of the `values` is a quantity of its own, as on a test stand, and may be in
    `needs`. One of `needs_one_of` must be there too. The user may choose such names, so nothing is
    guessed: a sheet has one table, under a row of names and perhaps their units.
    """

    values: tuple[str, ...]
    labels: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    numbered: tuple[str, ...] = ("trial",)
    counts: tuple[int, ...] = ()
    value_name: str | None = None
    as_above: tuple[str, ...] = ()
    any_unit: bool = False
    exact: bool = False
    needs_one_of: tuple[str, ...] = ()
    hand_sizes: tuple[str, ...] = ()
    further_sizes: tuple[str, ...] = ()

    @property
    def identities(self) -> list[str]:
        """Those of its labels that tell one value from another."""
        return [key for key in (*ROW_NAMES, "position", "operator", "trial") if key in self.labels]


@dataclass(frozen=True)
class GivenLayout:
    """What the user says about the layout of a table, where no rule fits it.

    `header_row` is a line of the file, or 0 for a table without a header. `columns` names the
    columns from the left, with commas between them. `sheet` is the one sheet to read.
    """

    header_row: int | None = None
    columns: str | None = None
    sheet: str | None = None

    def names(self) -> list[str]:
        """The name given to each column, with ranges written out.

        >>> GivenLayout(0, "serial, -, 1..3").names()
        ['serial', '-', '1', '2', '3']
        """
        if self.columns is None:
            return []
        if self.header_row is None:
            raise InputError(
                Message(
                    "--columns needs --header-row. Give the line of the header, or 0 if the table "
                    "has none."
                )
            )
        names: list[str] = []
        for name in map(str.strip, re.split("[,;]", self.columns)[:MOST_COLUMNS]):
            match = re.fullmatch(r"(\D*)([0-9]{1,3}) ?(?:\.{2,3}|[-–…]) ?([0-9]{1,3})(\D*)", name)
            if match is None:
                names.append(name)
                continue
            numbers = range(int(match[2]), int(match[3]) + 1)
            names += [f"{match[1]}{n}{match[4]}" for n in numbers] or [name]
        return names
