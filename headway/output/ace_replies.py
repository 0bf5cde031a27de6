"""ACE's two ways to answer a line. Each reply ends with two blank lines, and has no others."""

import re
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from headway.parser import ModelInfo
from headway.results import Analysis, Result
from headway.support.text import quoted
from headway.support.version import VERSION

_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@dataclass(frozen=True)
class Reply:
    result: Result
    grammar: ModelInfo
    args: Namespace

    @property
    def is_fallback(self) -> bool:
        return self.result.status in ("repaired", "fragments")

    @property
    def problem(self) -> str | None:
        """What went wrong. That a sentence has no analysis is an answer, and no error."""
        error = self.result.error or ""
        is_answer = self.result.cause in ("chart", "filter", "unification")
        return None if is_answer else _BREAKS.sub(" ", error) or None

    def derivation(self, analysis: Analysis) -> str:
        udf = self._udx(analysis.derivation) if self.args.udx else analysis.udf
        if self.args.rooted_derivations or udf[1].isdigit():
            return udf
        return udf[udf.index(" ") + 1 : -1]

    def _udx(self, top: Any) -> str:
        heads = self.grammar.heads()
        for node in top.preterminals() + top.internals() * (self.args.udx == "all"):
            node.type = None if node.is_root() else self.grammar.type_of(node.entity)
        for node in top.internals():
            if len(node.daughters) > 1 and node.entity in heads:
                node.daughters[heads[node.entity]]._head = True
        return str(top.to_udx(indent=None))


def plain_reply(reply: Reply) -> str:
    result = reply.result
    text = _BREAKS.sub(" ", result.text)
    lines = [f"SENT: {text}" if result.analyses else f"SKIP: {text}"]
    for analysis in result.analyses:
        tree = analysis.tree if reply.args.report_labels else reply.derivation(analysis)
        lines.append(f"{analysis.simplemrs} ; {tree}" if reply.args.trees else analysis.simplemrs)
    return _finish(reply, lines)


def tsdb_reply(reply: Reply, is_first: bool) -> str:
    result = reply.result
    words, tokens = result.statistics.words, result.statistics.lattice
    milliseconds = round(1000 * sum(result.statistics.seconds))
    results = [
        _pairs(
            {
                "result-id": rank,
                "derivation": reply.derivation(analysis),
                "mrs": analysis.simplemrs,
                "tree": analysis.tree,
            }
        )
        + f" (:flags ((:ascore . {analysis.score}) (:status . {quoted(result.status)})))"
        for rank, analysis in enumerate(result.analyses)
    ]
    fields = {
        "ninputs": len(words),
        "p-input": _yy(
            (n, n + 1, start, end, form, tags) for n, (form, start, end, tags) in enumerate(words)
        ),
        "ntokens": len(tokens),
        "p-tokens": _yy((*token, []) for token in tokens),
        "readings": len(results),
        **dict.fromkeys(("total", "treal", "tcpu"), milliseconds),
        "error": reply.problem,
        "comment": f"headway: {result.status}" if reply.is_fallback else None,
    }
    line = _pairs(fields) + (
        f" (:results . ({' '.join(f'({r})' for r in results)}))" if results else ""
    )
    run = _pairs({"application": "Headway", "run-comment": f"Headway {VERSION}"})
    return _finish(reply, [f"NOTE: tsdb run: {run}"] * is_first + [line])


def _finish(reply: Reply, lines: list[str]) -> str:
    """With --tsdb-notes the client reads notes as part of the reply. They never split a line."""
    if reply.is_fallback:
        lines.append(
            f"WARNING: the grammar does not license this result: it is {reply.result.status}"
        )
    if reply.args.tsdb_notes and not reply.args.tsdb_stdout:
        lines += [f"ERROR: {reply.problem}"] * bool(reply.problem)
        lines.append(f"NOTE: {len(reply.result.analyses)} readings")
    return "\n".join(lines) + "\n\n\n"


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
