"""The responses of DELPH-IN's web API (the wiki's ErgApi), as PyDelphin's client reads them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from headway.realizations import Generation
from headway.results import Analysis, Result
from headway.semantics.relations import dependencies
from headway.support.errors import HeadwayError
from headway.support.text import quoted

_Convert = Callable[[Analysis], Any]


def _codec(name: str) -> Any:
    return import_module(f"delphin.codecs.{name}")


def _eds(analysis: Analysis) -> Any:
    return dependencies(analysis.mrs, predicate_modifiers=True)


def _dmrs(analysis: Analysis) -> Any:
    return import_module("delphin.dmrs").from_mrs(analysis.mrs)


def _derivation(analysis: Analysis) -> Any:
    """Each node has its category as its `label`, where the grammar has those."""
    from delphin.util import SExpr

    def add_labels(node: dict[str, Any], labelled: Any) -> None:
        node["label"], *below = labelled
        for daughter, own in zip(node.get("daughters", ()), below, strict=False):
            add_labels(daughter, own)

    fields = ["id", "entity", "score", "start", "end", "form", "tokens"]
    tree = analysis.derivation.to_dict(fields=fields)
    if analysis.tree:
        top = tree["daughters"][0] if analysis.derivation.is_root() else tree
        add_labels(top, SExpr.parse(analysis.tree).data)
        tree["label"] = top["label"]
    return tree


_FORMS: dict[str, dict[str, _Convert]] = {
    "derivation": {"json": _derivation, "udf": lambda a: a.udf},
    "mrs": {"json": lambda a: _codec("mrsjson").to_dict(a.mrs), "simple": lambda a: a.simplemrs},
    "eds": {
        "json": lambda a: _codec("edsjson").to_dict(_eds(a)),
        "native": lambda a: _codec("eds").encode(_eds(a)),
    },
    "dmrs": {"json": lambda a: _codec("dmrsjson").to_dict(_dmrs(a))},
}
_SYNONYMS = {"true": "json", "yes": "json", "1": "json", "false": "null", "no": "null", "0": "null"}
# The API has these too. Only the value that changes nothing is taken.
_UNSUPPORTED = {"generics": "all", "filter": "", "dm": "null", "time": "", "roots": ""}


class Wanted(NamedTuple):
    """What a request asks to be in its answer."""

    forms: dict[str, _Convert]
    tokens: str | None
    has_properties: bool

    @classmethod
    def of(cls, parameters: Mapping[str, str]) -> "Wanted":
        """A request that names no representation gets the MRS, as SimpleMRS."""
        for name, harmless in _UNSUPPORTED.items():
            if parameters.get(name, harmless).lower() != harmless:
                raise HeadwayError(f"this server does not support {name}={parameters[name]}")

        def choice(name: str, known: Collection[str], default: str = "null") -> str | None:
            given = parameters.get(name, default).lower()
            if (value := _SYNONYMS.get(given, given)) not in (*known, "null"):
                raise HeadwayError(f"{name} must be {', '.join(known)} or null")
            return None if value == "null" else value

        chosen = {name: choice(name, _FORMS[name]) for name in _FORMS if name in parameters}
        forms = {name: _FORMS[name][f] for name, f in (chosen or {"mrs": "simple"}).items() if f}
        has_properties = bool(choice("properties", ["json"], "json"))
        return cls(forms, choice("tokens", ["json", "yy"]), has_properties)

    @property
    def needs_labels(self) -> bool:
        return _derivation in self.forms.values()


def parse_response(result: Result, wanted: Wanted) -> dict[str, Any]:
    counts = result.statistics
    response = _response(result.text, result, sum(counts.seconds), counts.edges)
    response["results"] = [_result(n, a, wanted) for n, a in enumerate(result.analyses)]
    response["readings"] = len(result.analyses)
    if wanted.tokens:
        words = [(n, n + 1, *w[1:3], w[0], w[3]) for n, w in enumerate(counts.words)]
        stages: dict[str, list[Any]] = {
            "initial": words,
            "internal": [(*token, []) for token in counts.lattice],
        }
        response["tokens"] = {name: _tokens(own, wanted.tokens) for name, own in stages.items()}
    return response


def generate_response(given: str, answer: Generation, wanted: Wanted) -> dict[str, Any]:
    results = [
        _result(n, Analysis(r.udf, r.simplemrs or "", r.score), wanted) | {"surface": r.text}
        for n, r in enumerate(answer.results)
    ]
    return _response(given, answer, answer.seconds, answer.edges) | {
        "readings": len(results),
        "results": results,
    }


def _tokens(tokens: Sequence[tuple[int, int, int, int, str, Any]], form: str) -> Any:
    """A token has its vertices, its offsets, its form and its tags."""
    from delphin.lnk import Lnk
    from delphin.tokens import YYToken, YYTokenLattice

    write = str if form == "json" else lambda text: quoted(text)[1:-1]
    lattice = YYTokenLattice(
        [
            YYToken(n, start, end, Lnk.charspan(first, last), form=write(text), pos=tags)
            for n, (start, end, first, last, text, tags) in enumerate(tokens, 1)
        ]
    )
    return lattice.to_list() if form == "json" else str(lattice)


def _without_properties(analysis: Analysis) -> Analysis:
    mrs = _codec("simplemrs").encode(analysis.mrs, properties=False)
    return replace(analysis, simplemrs=mrs)


def _response(
    given: str, answer: Result | Generation, seconds: float, edges: int
) -> dict[str, Any]:
    fields = {"status": answer.status, "error": answer.error}
    return {"input": given, **fields, "tcpu": round(seconds, 4), "pedges": edges}


def _result(number: int, analysis: Analysis, wanted: Wanted) -> dict[str, Any]:
    result: dict[str, Any] = {"result-id": number, "score": analysis.score}
    if analysis.confidence is not None:
        result["confidence"] = analysis.confidence
    for name, convert in wanted.forms.items():
        try:
            is_whole = wanted.has_properties or name == "derivation"
            result[name] = convert(analysis if is_whole else _without_properties(analysis)) or None
        except Exception:  # PyDelphin has many ways to refuse an MRS that is not well-formed.
            result[name] = None
    return result
