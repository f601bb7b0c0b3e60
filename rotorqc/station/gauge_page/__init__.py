"""The inspector's page, which turns keys into events."""
