"""The bundled designs, and the data that the demo runs on. Private; programs use `rotorqc`."""

from pathlib import Path

__all__: list[str] = []

FOLDER = Path(__file__).parent
