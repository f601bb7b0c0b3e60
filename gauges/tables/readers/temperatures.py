"""The temperatures in a sheet of rotors."""

import numpy as np

from gauges.comparator.comparator import TEMPERATURES
from gauges.files.problems import not_a_number
from gauges.files.units import celsius
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.rows.row_labels import filled_down
from gauges.tables.rows.sort_rows import SortedTable
from gauges.tables.title_block.apply_facts import KEY_WORDS
from gauges.tables.title_block.facts_in_text import TEMPERATURE_KEYS
from gauges.tables.values.labelled_values import own_labels
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message, led_by


def checked_temperatures(rotors: Rotors) -> list[Floats]:
    """Return each value's temperature of the rotor and of the master, in °C or NaN."""
    records = rotors.records
    of_rotor, of_master = (_temperatures(rotors, key) for key in TEMPERATURE_KEYS)
    records.complain(
        np.isnan(of_rotor) & ~np.isnan(of_master),
        lambda _: Message("the master has a temperature and the rotor none. Add it."),
    )
    records.complain(
        ~np.isnan(of_rotor) & np.isnan(of_rotor[rotors.first][rotors.owner]),
        lambda n: Message(
            "this rotor has a temperature here but none on line {line}. Add it there.",
            line=rotors.first_line(n),
        ),
    )
    return [of_rotor, of_master]


def _temperatures(rotors: Rotors, key: str) -> Floats:
    """A temperature holds for the rotor's later rows too, until another is given."""
    records = rotors.records
    if key not in records.labels:
        return np.full(len(records.values), np.nan)
    codes = records.labels[key]

    def degrees(text: str) -> float:
        return np.nan if (value := celsius(text)) is None else value

    values = records.texts.apply(degrees, codes, float)
    records.complain(
        (codes != 0) & np.isnan(values),
        lambda n: led_by(KEY_WORDS[key], not_a_number(records.texts[codes[n]])),
    )
    records.complain(
        (values < TEMPERATURES[0]) | (values > TEMPERATURES[1]),
        lambda n: _out_of_range(key, records.texts[codes[n]]),
    )
    order = np.argsort(rotors.owner, kind="stable")
    as_above = (codes[order] == 0) & (np.diff(rotors.owner[order], prepend=-1) == 0)
    values[order] = values[filled_down(order.astype(np.int32), as_above)]
    return values


def temperature_in_row(body: SortedTable, key: str, row: int) -> float | None:
    """Return the temperature that a row itself states, in °C. The row need not hold a value."""
    if key not in body.labels or not body.labels[key][row]:
        return None
    text = body.table.area.texts[own_labels(body, key, np.array([row]), np.array([0]))[0]]
    if (degrees := celsius(text)) is None:
        raise InputError(led_by(KEY_WORDS[key], not_a_number(text)))
    if not TEMPERATURES[0] <= degrees <= TEMPERATURES[1]:
        raise InputError(_out_of_range(key, text))
    return degrees


def _out_of_range(key: str, text: str) -> str:
    return Message(
        "{what}: {text} is outside {low}…{high} °C. If it is Fahrenheit, add °F to it or "
        "to its heading.",
        what=KEY_WORDS[key],
        text=text,
        low=TEMPERATURES[0],
        high=TEMPERATURES[1],
    )
