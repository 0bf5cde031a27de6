"""Parses a sentence, changes its MRS, and chooses among the sentences that it then generates."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from math import inf
from typing import Any, NamedTuple

from headway.generation.request import Request
from headway.realizations import Generation, Realization, Status
from headway.results import Result
from headway.rewriting.changes import Changes, Goal
from headway.rewriting.editor import MrsEditor
from headway.rewriting.variants import variants, without_fronting
from headway.rewriting.wording import Wording, words_of
from headway.sentences import Sentence
from headway.support.errors import HeadwayError

# So many more are generated than are wanted, since some will not do.
_SPARE_SENTENCES = 8
# What each departure from the given wording takes from a sentence's score.
_DEPARTURE = 2.0
# So much of a score is given up for a sentence that the parser reads rightly. The parser errs too,
# and a worse sentence that happens to suit it serves no reader.
_FOR_THE_RIGHT_READING = 5.0


class Rewriter(NamedTuple):
    parse: Callable[[str | Sentence], Result]
    generate: Callable[[Any, Request], Generation]
    editor: MrsEditor
    changes: Changes

    def rewrite(self, text: str | Sentence, n: int) -> Generation:
        given = self.parse(text)
        if given.status not in ("parsed", "repaired"):
            status: Status = "rejected" if given.status == "rejected" else "no_result"
            return Generation(status, given.error or "the sentence parses only in fragments")
        try:
            goal = Goal(self.changes, self.editor, given.mrs)
        except HeadwayError as error:
            return Generation("no_result", str(error))
        return self._choose(given, goal, n)

    def _choose(self, given: Result, goal: Goal, n: int) -> Generation:
        """Put first a good sentence that is read as it was meant. With none, put the best first."""
        is_read_rightly, answers = cache(lambda text: goal.is_met_by(self.parse(text).mrs)), []
        for found in self._attempts(given, goal, n):
            answers.append(found)
            least = max(map(_best_score, answers)) - _FOR_THE_RIGHT_READING
            good = (sentence for sentence in found.results if sentence.score >= least)
            if first := next((s for s in good if is_read_rightly(s.text)), None):
                others = (sentence for sentence in found.results if sentence is not first)
                return replace(found, results=(first, *others)[: n or None])
        best = max(answers, key=_best_score)
        return replace(best, results=best.results[: n or None])

    def _attempts(self, given: Result, goal: Goal, n: int) -> Iterator[Generation]:
        """Try each variant of the meaning. If none had a sentence, ask less, and then try harder.

        The given wording may have fixed a property that no other can show, such as the gender of
        the speaker in "It rains, said Kim".
        """
        wording, has_results = Wording(given.text, given.mrs, goal.changing), False
        usual = Request(n and n + _SPARE_SENTENCES)

        def attempt(mrs: Any, request: Request) -> Generation:
            found = self.generate(mrs, request)
            if found.status != "generated":
                why = f"the grammar has no sentence for that meaning: {found.error}"
            elif fitting := list(_fitting(found, given, goal)):
                results = _closest_first(fitting, wording, goal) if goal.changing else fitting
                return replace(found, results=tuple(results))
            else:
                why = "the grammar has no other wording that shows it"
            return replace(found, status="no_result", error=why, results=())

        for mrs in variants(goal.mrs, goal.settings, moves_properties=bool(goal.changing)):
            yield (found := attempt(mrs, usual))
            has_results |= bool(found.results)
        # A paraphrase must keep every property, so for that there is nothing less to ask.
        lenient = usual._replace(needs_properties=not goal.changing)
        harder = lenient._replace(persists=True)
        for request in (lenient, harder) if goal.changing else (harder,):
            if has_results or n == 0:  # With 0, the search was exhaustive.
                return
            yield (found := attempt(without_fronting(goal.mrs, goal.settings), request))
            has_results = bool(found.results)


def _fitting(found: Generation, given: Result, goal: Goal) -> Iterator[Realization]:
    """Yield each wording once. A paraphrase must have other words, and a change no other effect."""
    from delphin.codecs import simplemrs

    seen = set() if goal.changing else {words_of(given.text)}
    for sentence in found.results:
        is_as_asked = not goal.changing or goal.allows(simplemrs.decode(sentence.simplemrs))
        if is_as_asked and words_of(sentence.text) not in seen:
            seen.add(words_of(sentence.text))
            yield sentence


def _closest_first(found: list[Realization], wording: Wording, goal: Goal) -> list[Realization]:
    def compared(own: Realization) -> Realization:
        score = round(own.score - _DEPARTURE * wording.departures(own.text), 4)
        # The grammar lets a question that begins with a subordinate clause end in a full stop.
        text = re.sub(r"(?<=\w\w)\.$", "?", own.text) if goal.is_question else own.text
        return replace(own, text=wording.restored(text), score=score)

    return sorted(map(compared, found), key=lambda own: -own.score)


def _best_score(found: Generation) -> float:
    return found.results[0].score if found.results else -inf
