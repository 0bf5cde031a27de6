"""ACE's answers to a line. A parser's reply ends with two blank lines, and has no others."""

import math
import re
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from headway.parser import ModelInfo
from headway.realizations import Generation
from headway.results import Analysis, Result
from headway.sentences import Sentence
from headway.support.text import STRING, quoted
from headway.support.version import VERSION

# What starts a line of ACE's layout for an MRS. Strings are matched only to pass over them.
_PARTS = re.compile(rf"{STRING}| (?=(?:INDEX|RELS|HCONS|ICONS): )|(?<=\]) (?=\[ )")
_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@dataclass(frozen=True)
class Reply:
    result: Result
    sentence: Sentence
    grammar: ModelInfo
    args: Namespace
    is_first: bool

    @property
    def is_fallback(self) -> bool:
        return self.result.status in ("repaired", "fragments")

    @property
    def reason(self) -> str | None:
        """Why there is no result, or why there may be more."""
        return self.result.error and _BREAKS.sub(" ", self.result.error)

    @property
    def problem(self) -> str | None:
        """The same, if something went wrong. That a sentence has no analysis is an answer."""
        return None if self.result.cause in ("chart", "filter", "unification") else self.reason

    def probabilities(self) -> list[float]:
        """Return each result's share among those that are given."""
        best = max((analysis.score for analysis in self.result.analyses), default=0)
        weights = [math.exp(analysis.score - best) for analysis in self.result.analyses]
        total = sum(weights)
        return [weight / total for weight in weights]

    def mrs(self, analysis: Analysis) -> str:
        return self.grammar._as_ace_writes(analysis.simplemrs)

    def derivation(self, analysis: Analysis) -> str:
        udf = self._udx(analysis.derivation) if self.args.udx else analysis.udf
        return _rooted(udf, self.args.rooted_derivations)

    def _udx(self, top: Any) -> str:
        heads = self.grammar.heads()
        for node in top.preterminals() + top.internals() * (self.args.udx == "all"):
            node.type = None if node.is_root() else self.grammar.type_of(node.entity)
        for node in top.internals():
            if len(node.daughters) > 1 and node.entity in heads:
                node.daughters[heads[node.entity]]._head = True
        return str(top.to_udx(indent=None))


def tokens_reply(sentence: Sentence, with_offsets: bool) -> str:
    words = (t.form + f"<{t.start}:{t.end}>" * with_offsets for t in sentence.tokens or ())
    return " ".join(words) + "\n\n\n"


def plain_reply(reply: Reply) -> str:
    result, args = reply.result, reply.args
    text = _BREAKS.sub(" ", result.text)
    lines = [f"SENT: {text}"] * (not args.q) if result.analyses else [f"SKIP: {text}"]
    for analysis, probability in zip(result.analyses, reply.probabilities(), strict=True):
        lines += [f"probability = {probability:f}"] * args.show_probability
        mrs = _in_lines(reply.mrs(analysis)) if args.f else reply.mrs(analysis)
        tree = analysis.tree if args.report_labels else reply.derivation(analysis)
        lines.append(f"{mrs} ; {tree}" if args.trees else mrs)
    lines = [] if args.R else lines + _warnings(reply)
    # With --tsdb-notes the client reads these as part of the reply.
    if args.tsdb_notes:
        lines += [f"ERROR: {reply.problem}"] * bool(reply.problem)
        lines.append(f"NOTE: {len(result.analyses)} readings")
        lines = [
            *_run_note(reply.is_first),
            *lines,
            f"NOTE: tsdb parse: {_pairs(_parse_fields(reply))}",
        ]
    return "".join(f"{line}\n" for line in lines) + "\n\n" * (not args.R)


def tsdb_reply(reply: Reply) -> str:
    result, counts = reply.result, reply.result.statistics
    results = []
    for rank, (analysis, share) in enumerate(
        zip(result.analyses, reply.probabilities(), strict=True)
    ):
        own = {"derivation": reply.derivation(analysis), "mrs": reply.mrs(analysis)}
        flags = {"ascore": analysis.score, "probability": f"{share:f}"}
        listed = " ".join(f"(:{name} . {value})" for name, value in flags.items())
        results.append(
            f"({_pairs({'result-id': rank, **own, 'tree': analysis.tree})} "
            f"(:flags ({listed} (:status . {quoted(result.status)}))))"
        )
    given = [token.vertices for token in reply.sentence.tokens or () if token.vertices]
    vertices = given or [(number, number + 1) for number in range(len(counts.words))]
    words = zip(vertices, counts.words, strict=False)
    tokens = {
        "p-input": _yy((*span, start, end, form, tags) for span, (form, start, end, tags) in words),
        "p-tokens": _yy((*token, []) for token in counts.lattice),
    }
    line = _pairs(tokens | _parse_fields(reply))
    line += f" (:results . ({' '.join(results)}))" if results else ""
    return "\n".join([*_run_note(reply.is_first), line, *_warnings(reply)]) + "\n\n\n"


def generation_reply(answer: Generation, args: Namespace, is_first: bool) -> str:
    """PyDelphin reads up to the last of the notes, or to the results if they are s-expressions."""
    warning = [f"WARNING: this result is approximate: {_BREAKS.sub(' ', answer.error or '')}"]
    lines = _run_note(is_first) * (args.tsdb_notes or args.tsdb_stdout)
    lines += warning * (answer.status == "approximate")
    fields = _pairs(
        {
            "readings": len(answer.results),
            "pedges": answer.edges,
            **dict.fromkeys(("total", "treal", "tcpu"), round(1000 * answer.seconds)),
            "error": answer.error and _BREAKS.sub(" ", answer.error),
        }
    )
    results = []
    for rank, result in enumerate(answer.results):
        text, udf, mrs = (
            _BREAKS.sub(" ", part or "") for part in (result.text, result.udf, result.simplemrs)
        )
        udf = _rooted(udf, args.rooted_derivations)
        own = {"result-id": rank, "surface": text, "derivation": udf, "mrs": mrs or None}
        results.append(f"({_pairs(own)})")
        if not (args.tsdb_stdout or args.R):
            lines += [text, *[f"DTREE = {udf}"] * args.show_realization_trees]
            lines += [f"MRS = {mrs}"] * args.show_realization_mrses
    if args.tsdb_stdout:
        lines.append(f"{fields} (:results . ({' '.join(results)}))")
    elif args.tsdb_notes:
        lines.append(f"NOTE: tsdb parse: {fields}")
    return "".join(f"{line}\n" for line in lines) + "\n"


def _rooted(udf: str, has_root: bool) -> str:
    return udf if has_root or udf[1].isdigit() else udf[udf.index(" ") + 1 : -1]


def _in_lines(simplemrs: str) -> str:
    def broken(match: re.Match[str]) -> str:
        if match[0] != " ":
            return match[0]
        return "\n " if simplemrs[match.end()] == "[" else "\n"

    return _PARTS.sub(broken, simplemrs)


def _parse_fields(reply: Reply) -> dict[str, Any]:
    """Return the columns of a profile's table `parse`."""
    counts = reply.result.statistics
    return {
        "ninputs": len(counts.words),
        "ntokens": len(counts.lattice),
        "readings": len(reply.result.analyses),
        "pedges": counts.edges,
        **dict.fromkeys(("total", "treal", "tcpu"), round(1000 * sum(counts.seconds))),
        "error": reply.reason,
        "comment": f"headway: {reply.result.status}" if reply.is_fallback else None,
    }


def _run_note(is_first: bool) -> list[str]:
    run = _pairs({"application": "Headway", "run-comment": f"Headway {VERSION}"})
    return [f"NOTE: tsdb run: {run}"] * is_first


def _warnings(reply: Reply) -> list[str]:
    warning = f"WARNING: the grammar does not license this result: it is {reply.result.status}"
    return [warning] * reply.is_fallback


def _pairs(fields: dict[str, Any]) -> str:
    given = ((name, value) for name, value in fields.items() if value is not None)
    return " ".join(f"(:{name} . {quoted(v) if isinstance(v, str) else v})" for name, v in given)


def _yy(tokens: Iterable[tuple[int, int, int, int, str, list[tuple[str, float]]]]) -> str:
    written = []
    for number, (start, end, first, last, form, tags) in enumerate(tokens, 1):
        tagged = " ".join(f"{quoted(tag)} {probability:.4f}" for tag, probability in tags)
        fields = [
            number,
            start,
            end,
            f"<{first}:{last}>",
            1,
            quoted(form),
            0,
            '"null"',
            *filter(None, [tagged]),
        ]
        written.append(f"({', '.join(map(str, fields))})")
    return " ".join(written)
