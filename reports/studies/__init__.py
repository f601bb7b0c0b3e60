"""For the quality engineer: gauge studies and process charts."""
