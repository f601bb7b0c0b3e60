"""The key of a stock: rotors of one geometry and width, whatever limits their designs have had."""

import hashlib
import json
import re
from dataclasses import asdict, replace
from functools import lru_cache

from metrology.design import RotorDesign

SIMULATED_KEY = "-simulated"
# A rotor is set aside by adding this and its id to its key. That frees its serial.
SET_ASIDE = " set aside "


@lru_cache(maxsize=256)
def stock_key(design: RotorDesign, simulated: bool = False) -> str:
    """Simulated rotors have a stock of their own, so that none is picked for a real motor."""
    shape = json.dumps([design.rotors.inner.keys(), asdict(design.rotors.outer)], sort_keys=True)
    key = hashlib.sha256(shape.encode()).hexdigest()[:16]
    if design.width:
        key += f"-w{design.width:g}"
    return key + SIMULATED_KEY if simulated else key


def with_width_of(key: str, design: RotorDesign) -> RotorDesign:
    """Return a stored design with the width of the stock that its rotor is in now."""
    width = re.search(r"-w([0-9.e+]+)", key)
    return replace(design, width=float(width[1])) if width and design.width is None else design
