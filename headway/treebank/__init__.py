"""Treebanks: reading profiles, replaying derivations, training and evaluation."""
