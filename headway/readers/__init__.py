"""Reads the sentences of documents, each with its place. Nothing here knows of grammars."""
