"""A grammar's types, rules and roots, and the lattices and derivations made with them."""
