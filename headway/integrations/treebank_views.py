"""The page's view of an item that is being treebanked."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from headway.drawing.analyses import draw_analysis
from headway.drawing.pages import escape
from headway.integrations.controls import button, count, shortcut, zoom_buttons
from headway.support.errors import HeadwayError
from headway.workbench.annotations import Item, Verdict
from headway.workbench.debugging import words_between
from headway.workbench.decisions import Decision
from headway.workbench.surveys import Discriminant, Survey
from headway.workbench.treebanking import Treebank

_SHOWN, _SHOWN_OF_A_SPAN = 30, 200
_LONGEST_PHRASE = 9  # In words. A longer one loses its middle.
_ITEMS_LISTED = 500
_MARKS: dict[Verdict, str] = {"accepted": "✓", "rejected": "✗", "open": "○"}
_KEYS = (
    "↓ ↑ choose a discriminant · y accept it · n reject it · u undo · ← → choose a word, and with "
    "Shift a span · Esc all spans · w search wider · a accept the item · r reject it · . , the "
    "next and the last item"
)


def read_decisions(text: str) -> list[Decision]:
    try:
        found = [Decision(a, b, tuple(names), *rest) for a, b, names, *rest in json.loads(text)]
    except (ValueError, TypeError, RecursionError):
        raise HeadwayError("decisions must be a list of decisions, in JSON") from None
    for own in found:
        kinds = map(type, (own.start, own.end, own.is_whole_chain, own.holds, *own.names))
        is_typed = list(kinds) == [int, int, bool, bool, *[str] * len(own.names)]
        if not (is_typed and 0 <= own.start < own.end < 2**16):
            raise HeadwayError(f"this is not a decision: {own!r}")
    return found


@dataclass
class ItemView:
    treebank: Treebank
    item: Item
    decisions: Sequence[Decision]
    survey: Survey
    span: tuple[int, int] | None
    discriminants: Sequence[Discriminant]  # Those to show.
    is_wide: bool

    def html(self) -> str:
        best = self.survey.result.analyses[:1]
        tree = draw_analysis(best[0], self.item.sentence.text) if best else ""
        decisions = escape(json.dumps(self.decisions))
        return (
            f'<div id="treebank" data-item="{escape(self.item.id)}" data-decisions="{decisions}">'
            f'{self._navigation()}{self._words()}{self._remaining()}<div class="columns">'
            f'<section class="narrow">{self._choices()}{self._made()}</section>'
            '<section class="wide"><div class="tools"><h3>The best that remains</h3>'
            f"{zoom_buttons()}</div>{tree}</section></div>"
            f'<p class="keys"><small>{_KEYS}</small></p></div>'
        )

    def _navigation(self) -> str:
        items = list(self.treebank.items.values())
        at = list(self.treebank.items).index(self.item.id)
        tally = Counter(item.verdict for item in items)
        first = max(0, at - _ITEMS_LISTED // 2)
        options = "".join(
            f'<option value="{escape(own.id)}"{" selected" * (own.id == self.item.id)}>'
            f"{_MARKS[own.verdict]} {escape(own.id)} {escape(own.sentence.text[:60])}"
            for own in items[first : first + _ITEMS_LISTED]
        )
        before, after = (items[(at + step) % len(items)].id for step in (-1, 1))
        counts = ", ".join(f"{tally[verdict]:,} {verdict}" for verdict in _MARKS)
        return (
            f'<div class="tools">{button("‹", ",", item=before)}'
            f'<select name="item" aria-label="Item">{options}</select>'
            f'{button("›", ".", item=after)}<span id="verdict" class="hw-status '
            f'{self.item.verdict}">{self.item.verdict}</span>'
            f'<small id="tally">{counts}</small></div>'
        )

    def _words(self) -> str:
        last = max((token[1] for token in self.survey.result.statistics.lattice), default=0)
        start, end = self.span or (0, 0)
        words = (
            f'<button data-vertex="{at}" aria-pressed="{str(start <= at < end).lower()}">'
            f"<bdi>{escape(self._phrase(at, at + 1))}</bdi></button>"
            for at in range(last)
        )
        return f'<h2 id="words">{"".join(words) or escape(self.item.sentence.text)}</h2>'

    def _remaining(self) -> str:
        found, has_tree = self.survey, bool(self.survey.result.analyses)
        text = count(1 if found.is_settled else found.trees, "analysis remains", "analyses remain")
        if not has_tree:
            text = "No analysis remains" if found.is_complete else "No analysis was found"
            text += f" ({escape(found.result.error)})" * bool(found.result.error)
        elif not found.is_complete:
            text += " among the likeliest, and there may be more"
        elif not found.is_exact:
            text = f"About {text}"
        wider = "" if found.is_complete or self.is_wide else button("Search wider", "w", wide=1)
        return (
            f'<div class="tools"><b id="remaining">{text}</b>{wider}'
            f'<button data-save="accept"{shortcut("a")}{" disabled" * (not has_tree)}>'
            "Accept item</button>"
            f'<button data-save="reject"{shortcut("r")}>Reject item</button></div>'
        )

    def _choices(self) -> str:
        most = _SHOWN_OF_A_SPAN if self.span else _SHOWN
        rows = [self._choice(*own) for own in self.discriminants[:most]]
        if self.span:
            bracket = Decision(*self.span)
            rows += [self._choice(bracket)] * (
                bracket not in self.decisions and self.span[1] - self.span[0] > 1
            )
        rest = len(self.discriminants) - most
        more = f"<small>and {rest:,} more; choose a span to see its own</small>" * (rest > 0)
        title = "Discriminants"
        if self.span:
            title += f" over “{escape(self._phrase(*self.span))}”"
            more += (
                '<form id="named"><input name="name" aria-label="A rule or a lexical type" '
                'placeholder="Or name a rule or a lexical type" required> '
                "<button>Yes</button></form>"
            )
        everywhere = button("All spans", "Escape", span="") * bool(self.span)
        return (
            f'<div class="tools"><h3>{title}</h3>{everywhere}</div>'
            f'<ul id="discriminants" class="plain">{"".join(rows)}</ul>{more}'
        )

    def _choice(self, decision: Decision, share: float | None = None, likelihood: float = 0) -> str:
        yes, no = (escape(json.dumps(own)) for own in (decision, decision.negated()))
        notes = "" if share is None else f"{_percent(share)} of the trees"
        notes += f", {_percent(likelihood)} likely" * (abs(likelihood - (share or 0)) > 0.005)
        style = ' class="best"' * (bool(self.survey.chains) and decision.fits(self.survey.chains))
        return (
            f'<li{style} data-span="{decision.start} {decision.end}">'
            f'<button class="yes" data-add="{yes}">Yes</button>'
            f'<button class="no" data-add="{no}">No</button>'
            f"<div>{self._described(decision)} <small>{notes}</small></div>"
        )

    def _made(self) -> str:
        if not self.decisions:
            return ""
        last = len(self.decisions) - 1
        rows = (
            f'<li data-span="{own.start} {own.end}">'
            f'<button data-drop="{at}"{shortcut("u" * (at == last))}>'
            f"Undo</button><div>{'<del>no</del> ' * (not own.holds)}{self._described(own)}</div>"
            for at, own in enumerate(self.decisions)
        )
        newest_first = "".join(reversed(list(rows)))
        return f'<h3>Decisions</h3><ul id="decisions" class="plain">{newest_first}</ul>'

    def _described(self, decision: Decision) -> str:
        words = self._phrase(decision.start, decision.end).split()
        if len(words) > _LONGEST_PHRASE:
            words[_LONGEST_PHRASE // 2 : -(_LONGEST_PHRASE // 2)] = ["…"]
        names = escape(" ".join(decision.names)) or "is a constituent"
        return f"<bdi>{escape(' '.join(words))}</bdi><br><code>{names}</code>"

    def _phrase(self, start: int, end: int) -> str:
        tokens = self.survey.result.statistics.lattice
        return words_between(self.item.sentence.text, tokens, start, end)


def _percent(share: float) -> str:
    return "under 1%" if share < 0.005 else f"{share:.0%}"
