"""The page's view of a sentence's analyses. All text in them is escaped."""

from collections.abc import Sequence

from headway.drawing.analyses import draw_analysis
from headway.drawing.pages import escape
from headway.drawing.structures import draw_mrs
from headway.integrations.controls import button, zoom_buttons
from headway.results import Analysis, Result

_DIFFERENCES_SHOWN = 4


def examples_view(texts: Sequence[str]) -> str:
    rows = "".join(f"<li>{button(escape(text), style='link', input=text)}" for text in texts)
    return f'<h3>Examples</h3><ul id="examples" class="plain">{rows}</ul>' * bool(rows)


def result_view(result: Result, rank: int, as_dmrs: bool) -> str:
    """Return the list of analyses, and the one at `rank` in full."""
    letters = "".join(f"<span>{escape(character)}</span>" for character in result.text)
    parts = [
        f'<h2><bdi id="sentence">{letters}</bdi> '
        f'<span id="status" class="hw-status hw-{result.status}">{result.status}</span></h2>',
        f"<p>{escape(result.error)}</p>" * bool(result.error),
        '<pre id="explanation" hidden></pre>',
    ]
    if result.analyses:
        rank = min(rank, len(result.analyses) - 1)
        chosen = result.analyses[rank]
        parts += [
            _ranking(result, rank),
            _tools(as_dmrs),
            draw_analysis(chosen, result.text, as_dmrs),
            '<div class="columns">',
            f'<section id="mrs" data-mrs="{escape(chosen.simplemrs)}">',
            f"<h3>MRS</h3>{draw_mrs(chosen.mrs)}</section>",
            '<section><div id="paraphrases" hidden><h3>Paraphrases</h3><ul></ul></div>',
            '<h3>Feature structure</h3><div id="sign">Click a node of the tree.</div>',
            "</section></div>",
        ]
    return "".join(parts)


def _tools(as_dmrs: bool) -> str:
    views = button("Relations", "", not as_dmrs, dmrs="") + button("DMRS", "", as_dmrs, dmrs=1)
    files = "".join(
        f"<span><small>Save the {title}</small> "
        f'<button data-export="{name}.svg">SVG</button> '
        f'<button data-export="{name}.tex">LaTeX</button></span>'
        for name, title in (("tree", "tree"), ("dmrs", "DMRS"))
    )
    return f'<div class="tools">{views}<small>Zoom</small>{zoom_buttons()}{files}</div>'


def _ranking(result: Result, chosen: int) -> str:
    facts = [_facts(analysis, result.text) for analysis in result.analyses]
    rows = []
    for rank, analysis in enumerate(result.analyses):
        change = _difference(facts[rank - 1], facts[rank]) if rank else "The best analysis."
        sure = "" if analysis.confidence is None else f", {analysis.confidence:.0%} confident"
        pressed = str(rank == chosen).lower()
        rows.append(
            f'<li><button data-rank="{rank}" aria-pressed="{pressed}">{rank + 1}</button> '
            f"<small>{analysis.score:.1f}{sure}</small> {change}"
        )
    return f'<ol id="ranking" class="plain">{"".join(rows)}</ol>'


def _facts(analysis: Analysis, text: str) -> list[dict[str, None]]:
    """Describe an analysis by its relations, then by its predicates, and then by its tree."""
    found = Result(text, "parsed", None, (analysis,)).relations
    nodes = [*analysis.derivation.internals(), *analysis.derivation.preterminals()]
    return [
        dict.fromkeys(
            f"{r.predicate.word} {r.role} {r.argument.word}" for r in found if r.role != "BV"
        ),
        dict.fromkeys(relation.predicate for relation in analysis.mrs.rels),
        dict.fromkeys(
            f"{node.entity} {node.start}–{node.end}" for node in nodes if not node.is_root()
        ),
    ]


def _difference(before: list[dict[str, None]], after: list[dict[str, None]]) -> str:
    """Say what an analysis gains and loses against the one before, in the first terms that do."""
    for old, new in zip(before, after, strict=True):
        gained, lost = ([fact for fact in a if fact not in b] for a, b in ((new, old), (old, new)))
        if gained or lost:
            sides = (("ins", gained[:_DIFFERENCES_SHOWN]), ("del", lost[:_DIFFERENCES_SHOWN]))
            return " ".join(
                f"<{tag}>{escape(fact)}</{tag}>" for tag, facts in sides for fact in facts
            )
    return "It differs only in its tokens."
