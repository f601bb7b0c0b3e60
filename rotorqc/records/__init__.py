"""Stored records, in SQLite or PostgreSQL."""
