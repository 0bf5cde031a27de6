"""The responses of DELPH-IN's web API (the wiki's ErgApi), as PyDelphin's client reads them."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from headway.realizations import Generation
from headway.results import Analysis, Result
from headway.semantics.relations import dependencies
from headway.support.errors import HeadwayError

Forms = dict[str, Callable[[Analysis], Any]]


def _codec(name: str) -> Any:
    return import_module(f"delphin.codecs.{name}")


def _eds(analysis: Analysis) -> Any:
    return dependencies(analysis.mrs, predicate_modifiers=True)


def _dmrs(analysis: Analysis) -> Any:
    return import_module("delphin.dmrs").from_mrs(analysis.mrs)


_FORMS: dict[str, Forms] = {
    "derivation": {
        "json": lambda a: a.derivation.to_dict(fields=["id", "entity", "score", "form", "tokens"]),
        "udf": lambda a: a.udf,
    },
    "mrs": {"json": lambda a: _codec("mrsjson").to_dict(a.mrs), "simple": lambda a: a.simplemrs},
    "eds": {
        "json": lambda a: _codec("edsjson").to_dict(_eds(a)),
        "native": lambda a: _codec("eds").encode(_eds(a)),
    },
    "dmrs": {"json": lambda a: _codec("dmrsjson").to_dict(_dmrs(a))},
}
_SYNONYMS = {"true": "json", "yes": "json", "1": "json", "false": "null", "no": "null", "0": "null"}


def wanted_forms(parameters: Mapping[str, str]) -> Forms:
    """A request that names no representation gets the MRS, as SimpleMRS."""
    given = {name: parameters[name].lower() for name in _FORMS if name in parameters}
    found = {}
    for name, form in (given or {"mrs": "simple"}).items():
        if (form := _SYNONYMS.get(form, form)) in _FORMS[name]:
            found[name] = _FORMS[name][form]
        elif form != "null":
            raise HeadwayError(f"{name} must be {', '.join(_FORMS[name])} or null")
    return found


def parse_response(result: Result, forms: Forms, with_tokens: bool) -> dict[str, Any]:
    counts = result.statistics
    response = _response(result.text, result, sum(counts.seconds), counts.edges)
    response["results"] = [_result(n, a, forms) for n, a in enumerate(result.analyses)]
    response["readings"] = len(result.analyses)
    if with_tokens:
        words = [
            (n, n + 1, start, end, form) for n, (form, start, end, _) in enumerate(counts.words)
        ]
        keys = ("id", "start", "end", "from", "to", "form")
        response["tokens"] = {
            name: [dict(zip(keys, (n, *token), strict=True)) for n, token in enumerate(tokens, 1)]
            for name, tokens in (("initial", words), ("internal", counts.lattice))
        }
    return response


def generate_response(given: str, answer: Generation, forms: Forms) -> dict[str, Any]:
    results = [
        _result(n, Analysis(r.udf, r.simplemrs or "", r.score), forms) | {"surface": r.text}
        for n, r in enumerate(answer.results)
    ]
    return _response(given, answer, answer.seconds, answer.edges) | {
        "readings": len(results),
        "results": results,
    }


def _response(
    given: str, answer: Result | Generation, seconds: float, edges: int
) -> dict[str, Any]:
    fields = {"status": answer.status, "error": answer.error}
    return {"input": given, **fields, "tcpu": round(seconds, 4), "pedges": edges}


def _result(number: int, analysis: Analysis, forms: Forms) -> dict[str, Any]:
    result: dict[str, Any] = {"result-id": number, "score": analysis.score}
    if analysis.confidence is not None:
        result["confidence"] = analysis.confidence
    for name, convert in forms.items():
        try:
            result[name] = convert(analysis) or None
        except Exception:  # PyDelphin has many ways to refuse an MRS that is not well-formed.
            result[name] = None
    return result
