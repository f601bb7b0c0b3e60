"""The comparator: its readings, and the indicators that give them."""
