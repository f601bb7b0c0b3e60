"""Results as PDF, spreadsheets and charts. Private; programs use `rotorqc`."""

__all__: list[str] = []
