"""Writes predicates as a grammar's own files have them, which ACE does where there is no SEM-I."""

import re

from headway import _core
from headway.support.text import STRING, quoted

# A relation's start, or a string, which is matched only to pass over it.
_PREDICATE = re.compile(rf"\[ ({STRING}|\S+?)(?=(?:<[-\d:]+>)? LBL: )|{STRING}")


def spelled_out(simplemrs: str, model: _core.Model) -> str:
    """Give each predicate back its `_rel`, and its quotes if it is a string."""

    def respelled(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        name = re.sub(r"\\(.)", r"\1", match[1][1:-1]) if match[1][0] == '"' else match[1]
        for own in (f"{name}_rel", name):
            if model.has_string(own):
                return f"[ {quoted(own)}"
            if model.has_type(own):
                return f"[ {own}"
        # Token mapping made this one, for an unknown word.
        return f"[ {quoted(f'{name}_rel')}"

    return _PREDICATE.sub(respelled, simplemrs)
