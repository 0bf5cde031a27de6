"""The routes behind the page. Each returns what the page shows next, and is no public API."""

from functools import lru_cache
from typing import Any

import headway
from headway.drawing.dmrs import dmrs_latex, dmrs_picture
from headway.drawing.pages import svg_document
from headway.drawing.structures import draw_sign
from headway.drawing.trees import tree_latex, tree_svg
from headway.integrations.grammar_views import chart_view, lookup_view
from headway.integrations.requests import (
    MAX_RESULTS,
    SECONDS,
    Parameters,
    number,
    numbers,
    results_wanted,
    sentence_of,
)
from headway.integrations.treebank_views import ItemView, read_decisions
from headway.integrations.views import examples_view, result_view
from headway.parser import MAX_CHARACTERS, Parser, Settings
from headway.support.errors import HeadwayError
from headway.workbench.debugging import Chart
from headway.workbench.decisions import Decision
from headway.workbench.reference import look_up
from headway.workbench.surveys import QUICK, WIDE, survey
from headway.workbench.treebanking import Treebank

Answer = dict[str, Any]

_VIEWED = 5  # Analyses on the page, unless it asks for more.
# For a grammar that names none of its own. Those that it cannot parse are left out.
_EXAMPLES = (
    "The board has not approved the plan.",
    "She saw the man with the telescope.",
    "Which book did you promise to read?",
    "The report, which nobody had read, was leaked to the press.",
)


def view(parser: Parser, parameters: Parameters) -> Answer:
    result = parser.parse(sentence_of(parameters), labels=True, **_settings(parameters))
    html = result_view(result, _rank(parameters), as_dmrs=bool(parameters.get("dmrs")))
    return {"html": html, "status": result.status, "generates": parser.info.can_generate}


def sign(parser: Parser, parameters: Parameters) -> Answer:
    start, end = (number(parameters, name, 0, 0, MAX_CHARACTERS) for name in ("start", "end"))
    node, rank = (start, end, parameters.get("rule", "")), _rank(parameters)
    found = parser.sign(sentence_of(parameters), node, rank, **_settings(parameters))
    return {"html": draw_sign(found) if found else "This node has no feature structure."}


def explain(parser: Parser, parameters: Parameters) -> Answer:
    return {"text": headway.explain(parser, sentence_of(parameters), timeout=SECONDS)}


def export(parser: Parser, parameters: Parameters) -> Answer:
    text, rank, rules = sentence_of(parameters), _rank(parameters), bool(parameters.get("rules"))
    for analysis in parser.parse(text, labels=True, **_settings(parameters)).analyses[rank:]:
        match parameters.get("file"):
            case "tree.svg":
                return {"text": tree_svg(analysis, text, rules)}
            case "tree.tex":
                return {"text": tree_latex(analysis, text, rules)}
            case "dmrs.svg":
                return {"text": svg_document(*dmrs_picture(analysis.mrs, text) or ("", 1, 1))}
            case "dmrs.tex":
                return {"text": dmrs_latex(analysis.mrs)}
        raise HeadwayError("file must be tree.svg, tree.tex, dmrs.svg or dmrs.tex")
    raise HeadwayError("there is no such analysis")


def examples(parser: Parser, _: Parameters) -> Answer:
    known = (text for text in _EXAMPLES if parser.parse(text, timeout=SECONDS).status == "parsed")
    return {"html": examples_view(parser.info.examples or list(known))}


def chart(parser: Parser, parameters: Parameters) -> Answer:
    found = _chart(parser, sentence_of(parameters), bool(parameters.get("strict")))
    picked, rule = numbers(parameters, "edges"), parameters.get("rule", "")
    return {"html": chart_view(found, _span(parameters), picked, rule)}


def lookup(parser: Parser, parameters: Parameters) -> Answer:
    return {"html": lookup_view(look_up(parser, parameters.get("name", "")))}


READING = (view, sign, explain, export, examples, chart, lookup)


def item(treebank: Treebank, parser: Parser, parameters: Parameters) -> Answer:
    own, span = treebank.item(parameters.get("item")), _span(parameters)
    given, effort = parameters.get("decisions"), WIDE if parameters.get("wide") else QUICK
    decisions = read_decisions(given) if given else treebank.decisions(parser, own)
    found = survey(parser, sentence := own.input(parser), decisions, effort)
    shown = found.discriminants
    if span:
        # The likeliest trees may have nothing over the span, so it gets a search of its own.
        bracketed = [*decisions, Decision(*span)]
        search = found if found.is_complete else survey(parser, sentence, bracketed, effort)
        shown = search.over(*span)
    page = ItemView(treebank, own, decisions, found, span, shown, effort is WIDE)
    return {"html": page.html(), "text": sentence.text}


def accept(treebank: Treebank, parser: Parser, parameters: Parameters) -> Answer:
    own = treebank.item(_required(parameters, "item"))
    decisions = read_decisions(_required(parameters, "decisions"))
    treebank.accept(parser, own, decisions, WIDE if parameters.get("wide") else QUICK)
    return {"next": (treebank.next_open(own) or own).id}


def reject(treebank: Treebank, parser: Parser, parameters: Parameters) -> Answer:
    treebank.reject(parser, own := treebank.item(_required(parameters, "item")))
    return {"next": (treebank.next_open(own) or own).id}


# Each click in a chart asks for it again.
@lru_cache(maxsize=2)
def _chart(parser: Parser, text: str, strict: bool) -> Chart:
    return Chart(parser, text, strict=strict, timeout=SECONDS)


def _settings(parameters: Parameters) -> Any:
    wanted, strict = results_wanted(parameters, _VIEWED), bool(parameters.get("strict"))
    return Settings(n=wanted, strict=strict, timeout=SECONDS)


def _rank(parameters: Parameters) -> int:
    return number(parameters, "rank", 0, 0, MAX_RESULTS)


def _span(parameters: Parameters) -> tuple[int, int] | None:
    match numbers(parameters, "span"):
        case []:
            return None
        case [start, end] if start < end:
            return start, end
    raise HeadwayError("span must be two vertices, as in 2-5")


def _required(parameters: Parameters, name: str) -> str:
    if not parameters.get(name):
        raise HeadwayError(f"the parameter {name} is missing")
    return parameters[name]
