"""The supertagger, the model of rule costs, and the enumerator of supertag sequences."""
