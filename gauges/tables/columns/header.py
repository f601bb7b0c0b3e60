"""The columns of a table, once its header has been read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gauges.files.numbers import number
from gauges.tables.form import TableForm
from gauges.tables.words import Words, key_named

UNKNOWN, NOT_NEEDED = "", "not needed"  # the keys of columns that are not read
NAMED_SIZE = "size"  # the key of a column that is headed by the name of a size
VALUE_WORDS = ("reading", "pi", "value")


@dataclass
class Column:
    """One column. `labels` are what its heading says of each of its values, such as the position.

    `name` and `number` come from the heading, and `group` from a heading over several columns.
    `sample` holds the first cells under it.
    """

    index: int
    text: str
    sample: Sequence[str]
    key: str = UNKNOWN
    name: str = ""
    number: int | None = None
    unit: str = ""
    size: str = ""  # the hand size or the further size that it holds
    group: Words = field(default_factory=Words)
    labels: dict[str, str] = field(default_factory=dict)
    is_guess: bool = False  # its key is not from its heading, so a note must name it

    @property
    def names_a_deviation(self) -> bool:
        """Whether the heading says that the values are deviations, and so not П itself."""
        return any(key_named(name, ["reading"]) for name in (self.name, self.group.name))

    @property
    def has_numbers(self) -> bool:
        """Whether most of the cells in the sample are numbers."""
        filled = [cell for cell in self.sample if cell]
        return 2 * sum(number(cell) is not None for cell in filled) > len(filled)


@dataclass
class TableHeader:
    """The columns of one table. `problems` are reasons to refuse it, if it is the table."""

    form: TableForm
    columns: list[Column]
    problems: list[str] = field(default_factory=list)

    def values(self) -> list[Column]:
        """The columns that hold the values."""
        return [column for column in self.columns if column.key in self.form.values]

    @property
    def has_sizes(self) -> bool:
        """Whether the values are named sizes, and so have no positions."""
        return any(column.size for column in self.values())

    def column(self, key: str) -> Column | None:
        """The column of a label."""
        return next((column for column in self.columns if column.key == key), None)

    def has(self, key: str) -> bool:
        """Whether the header gives each value this label."""
        if key in ("operator", "trial") and self.column("operator_and_trial"):
            return True
        if key == "position" and self.has_sizes:
            return True
        values = self.values()
        return bool(self.column(key) or (values and all(key in c.labels for c in values)))

    def missing(self) -> list[str]:
        """The keys that the form needs, and that the header does not give."""
        absent = [key for key in self.form.needs if not self.has(key)]
        if self.form.needs_one_of and not any(map(self.has, self.form.needs_one_of)):
            absent.append(" or ".join(self.form.needs_one_of))
        if not self.values() and not self.form.exact:
            absent.append(self.form.value_name or self.form.values[0])
        return absent

    def unknown(self) -> list[Column]:
        """The columns that have no meaning yet."""
        return [column for column in self.columns if column.key == UNKNOWN]
