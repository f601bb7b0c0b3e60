"""The figures of planetary gearing."""

from metrology.arrays import Floats
from metrology.message import Message
from reports.document.content import Document, Facts, Result, figure

_SHARING = Message("Load-sharing factor")


def _document(*facts: tuple[str, list[float]]) -> Document:
    rows = [(name, ", ".join(figure(value, 7) for value in values)) for name, values in facts]
    return Document(Message("Planetary gearing"), blocks=[Facts(rows)])


def pins_result(factor: float, lags: Floats) -> Result:
    """The result of `motor gearing pins`."""
    document = _document((_SHARING, [factor]), (Message("Lag of each pin, mm"), lags.tolist()))
    return Result({"load_sharing_factor": factor, "lags": lags.tolist()}, document)


def rows_result(loads: Floats) -> Result:
    """The result of `motor gearing rows`."""
    each = loads.tolist()
    document = _document(
        (_SHARING, each[:1]), (Message("Load of each row, divided by the mean"), each)
    )
    return Result({"load_sharing_factor": each[0], "row_loads": each}, document)


def mass_result(mass: float) -> Result:
    """The result of `motor gearing mass`."""
    return Result({"mass_kg_per_nm": mass}, _document((Message("Mass for each N·m, kg"), [mass])))


def wave_result(area: float) -> Result:
    """The result of `motor gearing wave`."""
    return Result({"useful_area_mm2": area}, _document((Message("Useful area, mm²"), [area])))
