"""The supertaggers, the rule costs that go with them, and the enumerator of supertag sequences."""
