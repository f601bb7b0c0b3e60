"""The mathematics: no files, no screen, no clock. Private; programs use `rotorqc`."""

__all__: list[str] = []
