"""Run by Alembic, on the connection and within the transaction that `database.py` holds."""

from alembic import context

from rotorqc.storage.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
