"""Chart mapping, for tokens, lexical items and generated words."""
