"""The stages of one sentence in order, with the strategies and the fallbacks."""
