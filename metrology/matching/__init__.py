"""Pairing inner with outer rotors."""

__all__: list[str] = []
