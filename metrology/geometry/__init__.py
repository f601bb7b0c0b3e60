"""The shape of a rotor set. Points in the plane are complex numbers, in mm."""
