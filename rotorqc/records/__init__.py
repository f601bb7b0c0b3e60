"""Stored records, in SQLite or PostgreSQL."""

__all__: list[str] = []
