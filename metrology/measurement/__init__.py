"""П with its uncertainty, and the verdict on one rotor."""
