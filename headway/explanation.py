"""Says why a sentence did not parse."""

from itertools import groupby

from headway.parser import Parser
from headway.results import Result
from headway.support.text import unescape

_CHART_SECONDS = 10
_CLASHES_SHOWN = 5


def explain(parser: Parser, text: str) -> str:
    """Say in words why a sentence does not parse.

    >>> headway.explain(headway.load(), "Prices rose.")
    'The sentence parses.'
    """
    strict = parser.parse(text, strict=True)
    if strict.status == "parsed":
        return "The sentence parses."
    if strict.status == "rejected":
        return f"The sentence is rejected: {strict.error}."
    if strict.cause == "lexicon":
        return f"The lexicon has a gap: {str(strict.error).removeprefix('lexicon: ')}."

    exhaustive = strict
    if parser.info.is_trained:
        exhaustive = parser.parse(text, strict=True, strategy="chart", timeout=_CHART_SECONDS)
    if exhaustive.status == "parsed":
        verdict = (
            "The grammar has an analysis that the search missed. See it with --strategy chart."
        )
    elif exhaustive.cause == "search":
        verdict = "No analysis was found, though the search could not try everything."
    else:
        verdict = "The grammar has no analysis."
    return "\n".join([verdict, *_nearest(parser.parse(text))])


def _nearest(result: Result) -> list[str]:
    if result.status == "fragments":
        parts = result.derivation.daughters
        words = (" ".join(unescape(word.form) for word in part.terminals()) for part in parts)
        return ["No rule joins these parts:", *(f"  {part}" for part in words)]
    lines = []
    repairs = result.analyses[0].repairs if result.analyses else ()
    for (rule, start, end), group in groupby(repairs, lambda r: (r.rule, r.start, r.end)):
        # The deepest clash is usually the one that means most.
        clashes = sorted(group, key=lambda repair: -len(repair.path))
        lines.append(f'The likeliest tree fails at {rule}, over "{result.text[start:end]}":')
        lines += [
            f"  at {r.path or 'the top'}, {r.kept} clashes with {r.lost}"
            for r in clashes[:_CLASHES_SHOWN]
        ]
        if len(clashes) > _CLASHES_SHOWN:
            lines.append(f"  and at {len(clashes) - _CLASHES_SHOWN} more paths")
    return lines
