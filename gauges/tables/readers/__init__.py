"""The readers of rotors, of studies and of motor tests. Other packages start here."""
