"""Parses a sentence, changes its MRS, and chooses among the sentences that it then generates."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from headway.realizations import Generation, Realization, Status
from headway.results import Result
from headway.rewriting.changes import Changes, outline, wording
from headway.rewriting.editor import MrsEditor, without_fronting
from headway.sentences import Sentence
from headway.support.errors import HeadwayError

# So many more are generated than are wanted, since some will not do.
_SPARE_SENTENCES = 8


class Rewriter(NamedTuple):
    parse: Callable[[str | Sentence], Result]
    generate: Callable[[Any, int, bool], Generation]  # With True, it searches far more widely.
    editor: MrsEditor
    changes: Changes

    def rewrite(self, text: str | Sentence, n: int) -> Generation:
        given = self.parse(text)
        if given.status not in ("parsed", "repaired"):
            status: Status = "rejected" if given.status == "rejected" else "no_result"
            return Generation(status, given.error or "the sentence parses only in fragments")
        try:
            meant = self.changes.apply(self.editor, given.mrs)
        except HeadwayError as error:
            return Generation("no_result", str(error))
        return self._choose(given.text, meant, n)

    def _choose(self, given: str, meant: Any, n: int) -> Generation:
        """Put first a sentence that is read as it was meant. With none, keep the first answer."""
        wanted, answers = outline(meant), []
        is_read_rightly = cache(lambda text: self._is_read_as(text, wanted))
        for found in self._attempts(given, meant, n):
            if first := next((s for s in found.results if is_read_rightly(s.text)), None):
                others = (sentence for sentence in found.results if sentence is not first)
                return replace(found, results=(first, *others)[: n or None])
            answers.append(found)
        best = next((answer for answer in answers if answer.results), answers[0])
        return replace(best, results=best.results[: n or None])

    def _attempts(self, given: str, meant: Any, n: int) -> Iterator[Generation]:
        """Try the meaning, then with nothing fronted, and if neither had a sentence, far harder."""
        loose, has_results = without_fronting(meant, self.editor), False
        for mrs in [meant] if loose is meant else [meant, loose]:
            yield (found := self._sentences(given, mrs, n, persists=False))
            has_results |= bool(found.results)
        if n and not has_results:
            yield self._sentences(given, loose, n, persists=True)

    def _sentences(self, given: str, meant: Any, n: int, persists: bool) -> Generation:
        found = self.generate(meant, n and n + _SPARE_SENTENCES, persists)
        if found.status != "generated":
            return _failed(found, f"the grammar has no sentence for that meaning: {found.error}")
        if fitting := tuple(self._fitting(found.results, given, meant)):
            return replace(found, results=fitting)
        return _failed(found, "the grammar has no other wording that shows it")

    def _fitting(
        self, found: Iterable[Realization], given: str, meant: Any
    ) -> Iterator[Realization]:
        """Yield each wording once. A paraphrase must have other words, and a change no others.

        The generator may add individual constraints, and so make a clause passive unasked.
        """
        from delphin.codecs import simplemrs

        is_paraphrase = self.changes == Changes()
        seen = {wording(given)} if is_paraphrase else set()
        for sentence in found:
            mrs = simplemrs.decode(sentence.simplemrs)
            is_as_asked = len(mrs.icons) <= len(meant.icons) and self.changes.hold(self.editor, mrs)
            if wording(sentence.text) not in seen and (is_paraphrase or is_as_asked):
                seen.add(wording(sentence.text))
                yield sentence

    def _is_read_as(self, text: str, wanted: object) -> bool:
        mrs = self.parse(text).mrs
        return bool(mrs and outline(mrs) == wanted and self.changes.hold(self.editor, mrs))


def _failed(found: Generation, why: str) -> Generation:
    return replace(found, status="no_result", error=why, results=())
