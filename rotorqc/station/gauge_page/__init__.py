"""The inspector's page, which turns keys into events."""

__all__: list[str] = []
