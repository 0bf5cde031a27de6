"""From text to a lexical lattice: REPP, POS tagging, token mapping and morphology."""
