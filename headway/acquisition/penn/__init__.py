"""Reads Penn-style trees as headed trees, after Miyao, Ninomiya and Tsujii (2004)."""
