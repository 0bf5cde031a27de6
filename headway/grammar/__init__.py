"""Grammars: TDL and configuration, types, feature structures, unification and semantics."""
