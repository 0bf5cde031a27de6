"""How the derivations of acquired CCGs and LTAGs read in their own terms."""
