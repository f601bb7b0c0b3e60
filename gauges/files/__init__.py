"""Files as such: reading and writing them, and what their bytes and cells mean."""
