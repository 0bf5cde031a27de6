"""Treebanks: reading profiles and replaying their derivations."""
