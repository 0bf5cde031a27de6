"""Says why the grammar lacks the tree that a user has bracketed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from headway._requests import SpanConstraint, span_constraints
from headway.parser import Parser
from headway.sentences import Constraint
from headway.support.errors import HeadwayError
from headway.workbench.debugging import Chart, Clash, Edge

_PIECE = re.compile(r"(?P<open>\[\s*(?:(?P<name>[^\s\[\]]+):\s+)?)|(?P<close>\s*\])|\\?(?P<text>.)")
_RULES_SHOWN, _ORIGINS_SHOWN = 3, 2


class Bracketing(NamedTuple):
    text: str
    brackets: list[Constraint]  # Each comes after those inside it.

    @classmethod
    def read(cls, written: str) -> "Bracketing":
        """Read `[subject-head: [the dogs] bark]`. A backslash makes the next character plain."""
        text, opened, brackets = "", [], []
        for piece in _PIECE.finditer(written):
            if piece["open"]:
                opened.append((len(text), piece["name"]))
            elif not piece["close"]:
                text += piece["text"]
            elif not opened:
                raise HeadwayError(f"the ] after {text.strip()!r} closes no bracket")
            else:
                start, name = opened.pop()
                if not text[start:].strip():
                    raise HeadwayError("a bracket has no words")
                brackets.append(Constraint(start, len(text), name))
        if opened:
            raise HeadwayError(f"the [ before {text[opened[-1][0] :]!r} is never closed")
        return cls(text, brackets)


def explain_bracketing(parser: Parser, written: str, timeout: float | None) -> str:
    text, brackets = Bracketing.read(written)
    constraints = span_constraints(parser._model, parser._options(strict=True), text, brackets)
    chart = Chart(parser, text, constraints, timeout=timeout)
    if chart.error.startswith("lexicon: "):
        return f"The lexicon has a gap: {chart.error.removeprefix('lexicon: ')}."
    if chart.error:
        return f"The sentence is rejected: {chart.error}."
    if not chart.is_complete:
        return "The chart is too large. Try more brackets, or fewer words."
    last = max(token[1] for token in chart.tokens)
    for bracket in [*constraints, SpanConstraint(0, last, (), False, True, 0, last)]:
        if not _finished(chart, bracket):
            return "\n".join(_why_not_built(parser, chart, bracket))
    tops = [edge for edge in chart.cells[0, last] if edge.is_finished]
    if not any(edge.is_root for edge in tops):
        is_named = any(own.names and (own.start, own.end) == (0, last) for own in constraints)
        return "\n".join(_why_no_root(parser, chart, tops, not is_named))
    result = parser.parse(text, strategy="chart", strict=True, constraints=brackets)
    if result.analyses:
        return "The grammar has an analysis with these brackets."
    return "The chart has such a tree, but it fails an idiom, or on a feature that packing ignores."


def _finished(chart: Chart, bracket: SpanConstraint) -> bool:
    starts = range(bracket.outer_start, bracket.start + 1)
    spans = ((start, end) for start in starts for end in range(bracket.end, bracket.outer_end + 1))
    return any(edge.is_finished for span in spans for edge in chart.cells.get(span, ()))


def _why_not_built(parser: Parser, chart: Chart, bracket: SpanConstraint) -> Iterator[str]:
    words = chart.words_of(bracket.start, bracket.end)
    name = bracket.names[0] if bracket.names else ""
    if name and name not in parser.info.heads():
        yield f'No lexical item over "{words}" has {name}.'
        return
    nearest = chart.nearest(bracket.start, bracket.end, name, _RULES_SHOWN)
    if not nearest:
        yield f'Nothing builds "{words}", and no two edges cover it. Bracket its parts too.'
    elif name:
        yield f'{name} does not build "{words}".'
        mark = chart.words_of(bracket.end, bracket.end + 1)
        if mark and not any(map(str.isalnum, mark)):
            yield f'If the grammar attaches "{mark}" to a word, put that inside the bracket too.'
    else:
        yield f'No rule builds "{words}". These come nearest; name another as in [rule: words].'
    for rule, daughters in nearest:
        yield from _attempt(chart, rule, daughters)


def _why_no_root(parser: Parser, chart: Chart, tops: list[Edge], may_differ: bool) -> Iterator[str]:
    yield "The grammar builds the whole sentence, but no root condition takes it."
    top = min(tops, key=lambda edge: len(edge.chain))
    yield from _attempt(chart, parser._model.roots[0], [top.id])
    nearest = chart.nearest(top.start, top.end, "", _RULES_SHOWN) if may_differ else []
    if nearest:
        yield "\nThese other rules come nearest; name another as in [rule: words]."
    for rule, daughters in nearest:
        yield from _attempt(chart, rule, daughters)


def _attempt(chart: Chart, rule: str, daughters: list[int]) -> Iterator[str]:
    edges = [chart.edges[daughter] for daughter in daughters]
    named = (f'"{chart.words_of(e.start, e.end)}" ({" ".join(e.chain)})' for e in edges)
    yield f"\n{rule}, on {' and '.join(named)}:"
    clash = chart.attempt(rule, daughters)
    if not isinstance(clash, Clash):
        yield "  It unifies, but the rule is only for whole sentences, or a bracket forbids it."
    elif not clash.types:
        yield "  The result is cyclic."
    else:
        where = f"at {clash.path}" if clash.path else "at the top"
        if clash.rule != rule:
            where += f" in a daughter of {clash.rule}"
        elif len(edges) > 1:
            own = edges[clash.daughter]
            where += f' in "{chart.words_of(own.start, own.end)}"'
        yield f"  {clash.types[0]} clashes with {clash.types[1]}, {where}"
        for origins in clash.origins:
            for origin in origins[:_ORIGINS_SHOWN]:
                yield f"  {origin.written.place}: {origin.written.name} has {origin.type}"
