"""What `rewrite` is asked to change, and the test that a sentence has that change."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from headway.rewriting.editor import AlreadySo, MrsEditor
from headway.rewriting.graph import Graph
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


class Goal:
    """What a rewritten sentence should mean."""

    def __init__(self, changes: Changes, editor: MrsEditor, given: Any) -> None:
        self._changes, self._editor, self.settings = changes, editor, editor._settings
        self.mrs = changes.apply(editor, given)
        # The main clauses' verbs and negations, or none for a paraphrase.
        graph = Graph(given, self.settings)
        clauses = [] if changes == Changes() else graph.clauses(None)
        self.changing = [clause.head for clause in clauses]
        self.changing += filter(graph.governs_a_verb, (r for each in clauses for r in each.above))
        self._wanted_inflections = self._inflections(self.mrs) if clauses else Counter[object]()
        self.is_question = self._mood(self.mrs) == self.settings.moods.get("question")
        self._outline = outline(self.mrs, self.settings.past_modals)

    def allows(self, mrs: Any) -> bool:
        """Tell whether a generated sentence's MRS shows the changes, and no others.

        The generator may add individual constraints, and so make a clause passive unasked.
        """
        if len(mrs.icons) > len(self.mrs.icons) or not self._changes.hold(self._editor, mrs):
            return False
        lost = self._wanted_inflections - self._inflections(mrs)
        return not lost and self._mood(mrs) == self._mood(self.mrs)

    def is_met_by(self, mrs: Any) -> bool:
        """Tell whether a parsed sentence has the changes, and the right relations."""
        is_alike = mrs and outline(mrs, self.settings.past_modals) == self._outline
        return bool(is_alike) and self._changes.hold(self._editor, mrs)

    def _mood(self, mrs: Any) -> str | None:
        mood = mrs.variables.get(mrs.index, {}).get(self.settings.mood)
        return mood if mood in self.settings.moods.values() else self.settings.moods["statement"]

    def _inflections(self, mrs: Any) -> Counter[object]:
        """Count the tenses with their aspects, wherever in a main clause's group they stand."""
        graph, tense = Graph(mrs, self.settings), self.settings.tense
        groups = graph.finite_groups()
        grouped = {relation.iv for group in groups for relation in group}
        verbs = (own for own in graph.relations if graph.is_a("verbs", own))
        found = Counter[object]()
        for group in groups + [[verb] for verb in verbs if verb.iv not in grouped]:
            tenses = {graph.properties[own.iv][tense] for own in filter(graph.has_tense, group)}
            found.update((own, frozenset(graph.aspects(group))) for own in tenses)
        return found


def outline(mrs: Any, synonyms: Mapping[str, str]) -> Counter[object]:
    """Return what two MRSs share if they have the same predicates with the same arguments."""
    if (graph := dependencies(mrs)) is None:
        return Counter()
    names = {n.id: (synonyms.get(n.predicate, n.predicate), n.carg) for n in graph.nodes}
    edges = ((names[head], role, names.get(argument)) for head, role, argument in graph.edges)
    return Counter([*names.values(), *edges])
