"""Who did what: propositions, read off an analysis's derivation and MRS."""
