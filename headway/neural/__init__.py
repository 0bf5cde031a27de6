"""Scorers in PyTorch: the small network for training, and a pretrained encoder."""
