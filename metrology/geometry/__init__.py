"""The shape of a rotor set. Points in the plane are complex numbers, in mm."""

__all__: list[str] = []
