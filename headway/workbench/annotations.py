"""What a profile records of each item's treebanking."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from headway.output.profile_writer import Rows, now
from headway.parser import Parser
from headway.sentences import Sentence
from headway.support.errors import HeadwayError
from headway.treebank.profiles import Profile, read_gold, read_sentences, read_table, warn_and_skip
from headway.treebank.tokenized import from_yy
from headway.workbench.decisions import INFERRED, MADE, Decision

Verdict = Literal["accepted", "rejected", "open"]
_ACTIVE: dict[Verdict, str] = {"accepted": "1", "rejected": "0", "open": "-1"}  # As t-active.


@dataclass(frozen=True)
class Item:
    id: str
    sentence: Sentence
    parse_id: str | None = None
    yy: str = ""  # The tokens that were parsed.
    verdict: Verdict = "open"
    decisions: Sequence[Decision] = ()
    udf: str = ""  # Of the accepted analysis, if the profile still has that.
    author: str = ""
    comment: str = ""
    inferred: Sequence[Decision] = ()  # What followed from its decisions when they were made.

    def input(self, parser: Parser) -> Sentence:
        """Return the sentence with its tokens. If those are as before, so are their tags.

        Tags choose among generic entries, so other tags might leave a decision nothing to fit.
        """
        own = parser._stage(parser._options("tokens", strict=True), self.sentence)
        with suppress(HeadwayError):
            recorded, tokens = from_yy(self.yy, with_rules=False).tokens or (), own.tokens or ()
            if self.yy and [t.form for t in recorded] == [t.form for t in tokens]:
                tagged = (
                    replace(new, tags=old.tags, guess=old.tags[0][0]) if old.tags else new
                    for new, old in zip(tokens, recorded, strict=True)
                )
                return replace(own, tokens=tuple(tagged))
        return own

    def rows(self, parser: Parser) -> Rows:
        """Return its rows of `tree`, `decision` and `preference`, less their `parse-id`."""
        is_rule, date = parser._model.daughter_counts.__contains__, now()
        made = [(MADE, own) for own in self.decisions] + [(INFERRED, own) for own in self.inferred]
        tree = {"t-active": _ACTIVE[self.verdict], "t-author": self.author, "t-end": date}
        return {
            "decision": [
                decision.to_row(states, is_rule) | {"t-version": 1, "d-date": date}
                for states, decision in made
            ],
            "tree": [tree | {"t-version": 1, "t-start": date, "t-comment": self.comment}],
            "preference": [{"t-version": 1, "result-id": 0}] * (self.verdict == "accepted"),
        }


def read_annotated(profile: Profile) -> Iterator[Item]:
    """Yield all the items. Of one that was treebanked several times, the last version holds."""
    for part in profile.parts():
        parses = {row["i-id"]: row for row in read_table(part, "parse")}
        trees, decided = (_latest(read_table(part, name)) for name in ("tree", "decision"))
        analyses: dict[str, list[str]] = defaultdict(list)
        for gold in read_gold(part, warn_and_skip) if any(read_table(part, "result")) else ():
            analyses[gold.id].append(gold.udf)
        is_chosen = any(read_table(part, "preference"))
        for identifier, sentence in read_sentences(part):
            parse = parses.get(identifier, {})
            key, own = parse.get("parse-id"), analyses[identifier]
            tree = trees[key][-1] if key in trees else {}
            verdicts = (
                verdict for verdict, active in _ACTIVE.items() if active == tree.get("t-active")
            )
            verdict = next(verdicts, "accepted" if is_chosen and own else "open")
            rows = decided.get(key or "", ())
            yield Item(
                identifier,
                sentence,
                key,
                parse.get("p-input", ""),
                verdict,
                _decisions(rows, MADE),
                own[0] if own and verdict == "accepted" else "",
                tree.get("t-author", ""),
                tree.get("t-comment", ""),
                _decisions(rows, INFERRED),
            )


def _decisions(rows: Iterable[Mapping[str, str]], states: tuple[str, str]) -> Sequence[Decision]:
    return tuple(dict.fromkeys(filter(None, (Decision.from_row(row, states) for row in rows))))


def _latest(rows: Iterable[Mapping[str, str]]) -> dict[str, list[Mapping[str, str]]]:
    """Group rows by their parse, and keep those of its last version."""
    versions: dict[str, dict[int, list[Mapping[str, str]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        version = row.get("t-version", "")
        versions[row["parse-id"]][int(version) if version.isdecimal() else 0].append(row)
    return {parse: own[max(own)] for parse, own in versions.items()}
