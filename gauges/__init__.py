"""The instruments and their files, each ending in a measurement. Private; use `rotorqc`."""

__all__: list[str] = []
