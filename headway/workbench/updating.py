"""Carries a treebank over to a changed grammar, by parsing each item under its decisions."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args

from headway.output.profile_writer import check_target, write_profile
from headway.parser import Parser
from headway.sentences import Sentence
from headway.support.progress import Progress
from headway.support.threads import ordered_map
from headway.treebank.profiles import Profile
from headway.treebank.tokenized import to_yy
from headway.workbench.annotations import Item, Verdict, read_annotated
from headway.workbench.decisions import Decision, chains_of, fixing
from headway.workbench.surveys import WIDE, Survey, survey

Status = Literal["settled", "ambiguous", "misfit", "no_parse", "rejected", "open"]
_MEANINGS: dict[Status, str] = {
    "settled": "settled",
    "ambiguous": "ambiguous again",
    "misfit": "with a decision that no longer fits",
    "no_parse": "with no analysis",
    "rejected": "rejected before",
    "open": "never treebanked",
}
_VERDICTS: dict[Status, Verdict] = {"settled": "accepted", "rejected": "rejected"}


@dataclass(frozen=True)
class Update:
    """What became of one item.

    `status` is "settled", "ambiguous", "misfit" or "no_parse" for an item that was accepted, and
    otherwise "rejected" or "open". `remaining` counts the analyses that its decisions leave, less
    the `misfits`. Unless `is_complete`, only the likeliest analyses were counted.
    """

    id: str
    text: str
    status: Status
    remaining: int
    is_complete: bool
    misfits: tuple[str, ...] = ()

    def __str__(self) -> str:
        found = f"{self.remaining:,}{'' if self.is_complete else ' or more'} analyses remain"
        details = {"ambiguous": found, "misfit": "; ".join(self.misfits)}.get(self.status)
        return f"{self.id}: {self.status}{f' ({details})' if details else ''}: {self.text}"


def update(parser: Parser, gold: Profile, output: Path, jobs: int, shown: bool) -> list[Update]:
    check_target(output)
    items, updates = list(read_annotated(gold)), []
    if not any(item.decisions for item in items):
        items = [_decided_by_its_tree(parser, item) for item in items]

    def records() -> Iterator[dict[str, Any]]:
        with Progress(shown).stage("Updating", len(items)) as stage:
            for found, record in ordered_map(partial(_update, parser), items, jobs):
                stage.advance()
                updates.append(found)
                yield record
            stage.say(f"{len(items):,} items")

    write_profile(output, records(), [str(gold.path)], gold.encoding)
    return updates


def summary(updates: Sequence[Update]) -> str:
    counts = Counter(found.status for found in updates)
    parts = [f"{counts[key]:,} {_MEANINGS[key]}" for key in get_args(Status) if counts[key]]
    unsure = sum(found.status == "settled" and not found.is_complete for found in updates)
    pruned = f" For {unsure:,} of the settled ones, only the likeliest analyses could be searched."
    return f"{len(updates):,} items: {', '.join(parts) or 'none'}.{pruned * bool(unsure)}"


def _decided_by_its_tree(parser: Parser, item: Item) -> Item:
    """Many treebanks are passed on without their decisions."""
    return replace(item, decisions=[d for d in _old_tree(parser, item) if d.is_whole_chain])


def _old_tree(parser: Parser, item: Item) -> Sequence[Decision]:
    return fixing(chains_of(item.udf, parser.info.type_of)) if item.udf else ()


def _update(parser: Parser, item: Item) -> tuple[Update, dict[str, Any]]:
    """Also return the record for the new profile."""
    start, sentence, decisions = time.time(), item.input(parser), list(item.decisions)
    found = _thorough_survey(parser, sentence, decisions)
    if decisions and not found.result.analyses:
        found, decisions = _fit(parser, sentence, decisions)
    misfits = [decision for decision in item.decisions if decision not in decisions]

    def narrowed(clues: Sequence[Decision]) -> Survey:
        """Add clues that may be out of date, if they are needed and some tree still has them."""
        own = clues and found.discriminants and survey(parser, sentence, [*decisions, *clues])
        return own if own and own.result.analyses else found

    found = narrowed(item.inferred)
    status = _status(item, found, misfits)
    result = narrowed(_old_tree(parser, item)).result
    # What no longer fits is kept too, since the next change to the grammar may mend it.
    rows = replace(item, verdict=_VERDICTS.get(status, "open")).rows(parser)
    rows["parse"] = [{"p-input": to_yy(sentence.tokens or ())}]
    analyses = result.analyses * (status != "rejected")
    record = replace(result, analyses=analyses).to_dict()
    for own, analysis in zip(record["results"], analyses, strict=True):
        own["tree"] = analysis.tree
    record |= {"id": item.id, "time": time.time(), "seconds": time.time() - start, "rows": rows}
    remaining = 1 if found.is_settled else int(found.trees)
    texts = tuple(map(str, misfits))
    return Update(item.id, sentence.text, status, remaining, found.is_complete, texts), record


def _status(item: Item, found: Survey, misfits: Sequence[Decision]) -> Status:
    if item.verdict == "rejected" or (item.verdict == "open" and not item.decisions):
        return item.verdict
    if not found.result.analyses:
        return "no_parse"
    return "misfit" if misfits else "settled" if found.is_settled else "ambiguous"


def _thorough_survey(parser: Parser, sentence: Sentence, decisions: Sequence[Decision]) -> Survey:
    found = survey(parser, sentence, decisions)
    is_final = found.is_complete or found.discriminants
    return found if is_final else survey(parser, sentence, decisions, WIDE)


def _fit(
    parser: Parser, sentence: Sentence, decisions: Sequence[Decision]
) -> tuple[Survey, list[Decision]]:
    """Take the decisions in turn, the shortest spans first, and keep each that leaves a tree."""
    kept: list[Decision] = []
    best = survey(parser, sentence, kept)
    if not best.result.analyses:
        return best, list(decisions)
    for decision in sorted(decisions, key=lambda own: own.end - own.start):
        found = best if decision.fits(best.chains) else survey(parser, sentence, [*kept, decision])
        if found.result.analyses:
            best = found
            kept.append(decision)
    last = survey(parser, sentence, kept)
    return last if last.result.analyses else best, kept
