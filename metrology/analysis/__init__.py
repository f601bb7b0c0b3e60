"""Whole sets, drawn or measured: whether they work, and how to repair them."""
