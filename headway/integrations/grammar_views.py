"""The page's views of a grammar at work: a sentence's chart, and a definition."""

from collections.abc import Iterable, Iterator, Sequence

from headway.drawing.pages import escape
from headway.drawing.structures import draw_sign
from headway.integrations.controls import button, count, name_link
from headway.support.errors import HeadwayError
from headway.workbench.debugging import Chart, Clash, Edge
from headway.workbench.reference import Entry

_EDGES_SHOWN, _CHILDREN_SHOWN, _ORIGINS_SHOWN = 300, 200, 3
_KINDS = {"lex-entry": "entry", "generic-lex-entry": "generic entry", "lex-rule": "lexical rule"}


def chart_view(chart: Chart, span: tuple[int, int] | None, picked: Sequence[int], rule: str) -> str:
    """Show the tokens, the chart, the edges of one span, and a rule tried on some edges."""
    roots = sum(edge.is_root for edge in chart.edges.values())
    verdict = f"{count(len(chart.edges), 'edge', 'edges')}, with {count(roots, 'root', 'roots')}."
    verdict += " The chart is too large, so the longest spans are missing." * (
        not chart.is_complete
    )
    picked = [edge for edge in picked if edge in chart.edges]
    return "".join(
        [
            f"<h2><bdi>{escape(chart.sentence.text)}</bdi></h2>",
            f'<p id="verdict">{verdict} {escape(chart.error)}</p>',
            _tokens(chart),
            f'<h3>Edges by span</h3><div class="scroll">{_table(chart, span)}</div>',
            f'<div class="columns"><section>{_edges(chart, span, picked)}</section>',
            f"<section>{_attempt(chart, picked, rule)}</section></div>",
        ]
    )


def _tokens(chart: Chart) -> str:
    def token(form: str, notes: str) -> str:
        return (
            f'<span class="token"><bdi>{escape(form)}</bdi> <small>{escape(notes)}</small></span>'
        )

    words = (
        token(form, " ".join([f"{start}:{end}", *(tag for tag, _ in tags)]))
        for form, start, end, tags in chart.words
    )
    mapped = (token(form, f"{start}–{end}") for start, end, _, _, form in chart.tokens)
    items = (
        token(" ".join([*reversed(rules), entry]), chart.sentence.text[start:end])
        for start, end, entry, rules in chart.items
    )
    stages = {
        "Tokens after the preprocessor and the tagger": list(words),
        "Tokens after token mapping": list(mapped),
        "Lexical items, after lexical rules and filters": list(items),
    }
    return "".join(
        f"<details{' open' * (not at)}><summary>{title}: {len(own):,}</summary>"
        f"{''.join(own)}</details>"
        for at, (title, own) in enumerate(stages.items())
    )


def _table(chart: Chart, chosen: tuple[int, int] | None) -> str:
    """A span's cell is in the row of its first token, and the column of its last."""
    last = max((token[1] for token in chart.tokens), default=0)

    def cell(start: int, end: int) -> str:
        if not (edges := chart.cells.get((start, end))):
            return '<td class="empty">' if start < end else "<td>"
        style = "root" * any(edge.is_root for edge in edges)
        pressed = (start, end) == chosen
        return f"<td>{button(str(len(edges)), '', pressed, style, span=f'{start}-{end}')}"

    heads = [f"<th><bdi>{escape(chart.words_of(at, at + 1))}</bdi>" for at in range(last)]
    rows = (
        f"<tr>{heads[start]}{''.join(cell(start, end) for end in range(1, last + 1))}"
        for start in range(last)
    )
    return f'<table id="chart"><tr><td>{"".join(heads)}{"".join(rows)}</table>'


def _edges(chart: Chart, span: tuple[int, int] | None, picked: Sequence[int]) -> str:
    if not span or span not in chart.cells:
        return "<h3>Edges</h3>Choose a cell. Its row is the first word, and its column the last."
    edges, rows = chart.cells[span], []
    for edge in edges[:_EDGES_SHOWN]:
        others = [own for own in picked if own != edge.id]
        toggled = others if edge.id in picked else [*others, edge.id]
        toggled.sort(key=lambda own: chart.edges[own].start)
        pick = button("Pick", "", edge.id in picked, edges=" ".join(map(str, toggled)))
        parts = " + ".join(_daughter(chart, chart.edges[own]) for own in edge.daughters)
        parts += f" and {count(edge.ways - 1, 'other way', 'other ways')}" * (edge.ways > 1)
        root = " <ins>root</ins>" * edge.is_root
        rows.append(f"<li>{pick} {_named(chart, edge)}{root} <small>{parts}</small>")
    rest = f"<p>and {len(edges) - _EDGES_SHOWN:,} more</p>" * (len(edges) > _EDGES_SHOWN)
    title = f"Edges over “{escape(chart.words_of(*span))}”"
    return f'<h3>{title}</h3><ul id="edges" class="plain">{"".join(rows)}</ul>{rest}'


def _daughter(chart: Chart, edge: Edge) -> str:
    words = escape(chart.words_of(edge.start, edge.end))
    return button(words, style="link", span=f"{edge.start}-{edge.end}", edges=edge.id, rule="")


def _named(chart: Chart, edge: Edge) -> str:
    return f"<b>{escape(chart.label(edge))}</b> {' '.join(map(name_link, edge.chain))}"


def _attempt(chart: Chart, picked: Sequence[int], rule: str) -> str:
    if not picked:
        return "<h3>Try a rule</h3>Pick an edge to see its sign, or some edges to try a rule on."
    edges = [chart.edges[edge] for edge in picked]
    listed = "".join(
        f"<li>“{escape(chart.words_of(edge.start, edge.end))}” {_named(chart, edge)}"
        for edge in edges
    )
    options = "".join(
        f"<option{' selected' * (name == rule)}>{escape(name)}" for name in chart.rules(len(edges))
    )
    controls = (
        f'<label>Rule or root <select name="rule"><option value="">none{options}</select></label> '
        f"{button('Clear', edges='', rule='')}"
    )
    found = ""
    try:
        if rule or len(edges) == 1:
            own = chart.attempt(rule, picked)
            found = _clash(own) if isinstance(own, Clash) else draw_sign(own)
            found = "<p><b>It unifies.</b></p>" * (bool(rule) and isinstance(own, str)) + found
    except HeadwayError as error:
        found = escape(error)
    return f'<h3>Try a rule</h3><ol>{listed}</ol>{controls}<div id="attempt">{found}</div>'


def _clash(clash: Clash) -> str:
    if not clash.types:
        return '<div class="clash">The result is cyclic.</div>'
    first, second = map(name_link, clash.types)
    path = escape(clash.path).replace(".", ".<wbr>") or "the top"
    origins = (
        f"<li>{name_link(origin.type)} is from {name_link(origin.written.name)}, "
        f"at {escape(origin.written.place)}"
        for own in clash.origins
        for origin in own[:_ORIGINS_SHOWN]
    )
    return (
        f'<div class="clash">{first} clashes with {second} at <code>{path}</code>, in daughter '
        f"{clash.daughter + 1} of {name_link(clash.rule)}.<ul>{''.join(origins)}</ul></div>"
    )


def lookup_view(entries: Iterable[Entry]) -> str:
    return "".join(part for entry in entries for part in _entry(entry))


def _entry(entry: Entry) -> Iterator[str]:
    kind = _KINDS.get(entry.status, entry.status.replace("-", " "))
    yield f"<h2>{escape(entry.name)} <small>{escape(kind)}</small></h2>"
    yield '<div class="columns"><section>'
    for own in entry.written:
        yield f'<h3>{escape(own.place)}</h3><pre class="tdl">'
        yield "\n".join(map(escape, own.text.expandtabs().splitlines())) + "</pre>"
    if not entry.written:
        yield "<p>It has no definition. Compiling added it.</p>"
    for title, names in (("Parents", entry.parents), ("Children", entry.children)):
        rest = len(names) - _CHILDREN_SHOWN
        links = ", ".join(map(name_link, names[:_CHILDREN_SHOWN]))
        yield f"<h3>{title}</h3><p>{links}{f' and {rest:,} more' * (rest > 0)}</p>" * bool(names)
    yield "</section><section>"
    if entry.structure:
        yield f"<h3>Expanded structure</h3>{draw_sign(entry.structure)}"
    yield "</section></div>"
