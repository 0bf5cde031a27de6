"""What `rewrite` is asked to change, and the test that a sentence has that change."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from headway.rewriting.editor import AlreadySo, MrsEditor
from headway.rewriting.settings import MOODS, TENSES, VOICES
from headway.semantics.relations import dependencies
from headway.support.errors import HeadwayError


@dataclass(frozen=True)
class Changes:
    """What is None stays as it is."""

    tense: str | None = None
    negated: bool | None = None
    mood: str | None = None
    voice: str | None = None

    def __post_init__(self) -> None:
        for name, known in (("tense", TENSES), ("mood", MOODS), ("voice", VOICES)):
            if (value := getattr(self, name)) not in (None, *known):
                raise HeadwayError(f"there is no {name} {value}; choose from {', '.join(known)}")
        if self.mood == "command" and (self.tense or self.voice == "passive"):
            raise HeadwayError("a command has no tense, and is not passive")

    def apply(self, editor: MrsEditor, mrs: Any) -> Any:
        """Raise an error if one cannot be made, or if none of them changes anything."""
        edits, reasons = list(self._edits(editor)), []
        for edit in edits:
            try:
                mrs = edit(mrs)
            except AlreadySo as reason:
                reasons.append(str(reason))
        if edits and len(reasons) == len(edits):
            raise AlreadySo(", and ".join(reasons))
        return mrs

    def hold(self, editor: MrsEditor, mrs: Any) -> bool:
        """Tell whether an MRS shows them all. That of a generated sentence may be vaguer."""
        for edit in self._edits(editor):
            try:
                with suppress(AlreadySo):
                    edit(mrs)
                    return False
            except HeadwayError:
                return False
        return True

    def _edits(self, editor: MrsEditor) -> Iterator[Callable[[Any], Any]]:
        """A clause stops being a command first, and becomes one last, since that fixes the rest."""
        if self.mood and self.mood != "command":
            yield partial(editor.mood, mood=self.mood)
        if self.tense:
            yield partial(editor.tense, tense=self.tense)
        if self.voice:
            yield partial(editor.voice, voice=self.voice)
        if self.negated is not None:
            yield editor.negate if self.negated else editor.affirm
        if self.mood == "command":
            yield partial(editor.mood, mood=self.mood)


def outline(mrs: Any) -> Counter[object]:
    """Return what two MRSs share if they have the same predicates with the same arguments."""
    if (graph := dependencies(mrs)) is None:
        return Counter()
    names = {node.id: (node.predicate, node.carg) for node in graph.nodes}
    edges = ((names[head], role, names.get(argument)) for head, role, argument in graph.edges)
    return Counter([*names.values(), *edges])


def wording(text: str) -> tuple[str, ...]:
    """Return what two sentences share if they differ only in case and punctuation."""
    return tuple(re.findall(r"\w+", text.casefold()))
