"""Files of any kind in, judged rotors out. Nothing is stored here."""
