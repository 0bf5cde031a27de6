"""Output formats. Each turns one result into text that ends with a newline."""

import json
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

from headway._core import json_line
from headway.realizations import Generation
from headway.results import Analysis, Result
from headway.semantics.bilexical import Bilexical, Graph
from headway.semantics.relations import Predicate, Relation
from headway.sentences import Sentence
from headway.support.text import printable, unescape

# Many programs take these for line ends.
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")


def _jsonl(identifier: str, result: Result | Sentence | Generation) -> bytes:
    return json_line({"id": identifier, **result.to_dict()})


def jsonl_without_derivations(identifier: str, result: Result) -> bytes:
    record = {"id": identifier, **result.to_dict()}
    for analysis in record["results"]:
        del analysis["derivation"]
    return json_line(record)


def _relations(
    find: Callable[[Result], Iterable[Relation]], identifier: str, result: Result
) -> str:
    """A line of tab-separated fields for each relation, and a blank line after each analysis."""

    def fields(predicate: Predicate) -> list[str]:
        return [predicate.type, predicate.word, f"{predicate.start}:{predicate.end}"]

    blocks = []
    for each in _each_analysis(result) or [result]:
        rows = ([identifier, *fields(r.predicate), r.role, *fields(r.argument)] for r in find(each))
        blocks.append("".join("\t".join(row) + "\n" for row in rows) + "\n")
    return "".join(blocks)


def _semantic_dependencies(reduction: Bilexical, identifier: str, result: Result) -> str:
    """As in SemEval 2015, task 18: a row for each token, and a column for each predicate."""
    tokens, blocks = result.statistics.words, []
    for analysis in result.analyses or [None]:
        graph = Graph(None, {}, {})
        if analysis:
            graph = reduction.graph(analysis.mrs, result.text, [token[1:3] for token in tokens])
        heads = sorted({head for head, _ in graph.edges})
        blocks.append(f"#{'_'.join(identifier.split())}\n")
        for at, (form, start, end, tags) in enumerate(tokens):
            form = result.text[start:end].strip() or form
            lemma, frame = graph.senses.get(at, (form.lower(), "_"))
            marks = ["+" if is_so else "-" for is_so in (at == graph.top, at in heads)]
            roles = [graph.edges.get((head, at), "_") for head in heads]
            row = [str(at + 1), form, lemma, tags[0][0] if tags else "_", *marks, frame, *roles]
            blocks.append("\t".join("_".join(field.split()) or "_" for field in row) + "\n")
        blocks.append("\n")
    return "".join(blocks)


def _dependencies(result: Result) -> Iterable[Relation]:
    return (relation for analysis in result.analyses for relation in analysis.dependencies)


def _auto(identifier: str, result: Result) -> str:
    from headway.formalisms.notations import auto

    header = f"ID={'_'.join(identifier.split())} PARSER=HEADWAY NUMPARSE="
    trees = (f"{header}1\n{auto(analysis.udf)}\n" for analysis in result.analyses)
    return "".join(trees) or f"{header}0\n\n"


def _derivation_tree(analysis: Analysis) -> str:
    from headway.formalisms.notations import derivation_tree

    return derivation_tree(analysis.udf)


def _text(identifier: str, result: Result) -> str:
    """For people to read. Its layout is not fixed."""
    status = f"{result.status}: {result.error}" if result.error else result.status
    lines = [f"{identifier}. {printable(result.text)}", f"   {status}"]
    for each in _each_analysis(result):
        lines += (f"   {printable(r.describe(result.text))}" for r in each.analyses[0].repairs)
        rows = [
            (r.predicate.word, r.role, r.argument.word, r.predicate.type) for r in each.relations
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        lines += ["", *_tree(each.derivation), "", *table]
    return "\n".join(lines) + "\n\n"


def _each_analysis(result: Result) -> list[Result]:
    return [replace(result, analyses=(analysis,)) for analysis in result.analyses]


def _tree(node: Any, indent: str = "") -> list[str]:
    """Draw a chain of single daughters on one line, and a branch for each of several."""
    chain = []
    while len(getattr(node, "daughters", ())) == 1:
        chain.append(node.entity)
        (node,) = node.daughters
    if not hasattr(node, "daughters"):
        return [f'{" ".join(chain)} "{unescape(node.form)}"']
    lines = [" ".join([*chain, node.entity])]
    for daughter in node.daughters:
        is_last = daughter is node.daughters[-1]
        first, *rest = _tree(daughter, indent + ("   " if is_last else "│  "))
        lines += [indent + ("└─ " if is_last else "├─ ") + first, *rest]
    return lines


def _mrs_json(analysis: Analysis) -> str:
    return str(import_module("delphin.codecs.mrsjson").encode(analysis.mrs, indent=None))


def _graph(codec: str, analysis: Analysis) -> str:
    from headway.semantics.graphs import write_graph

    return write_graph(analysis.mrs, codec)


def _commented_penman(identifier: str, result: Result) -> str:
    """Each graph has the comments that AMR's tools expect, and a blank line after it."""
    comments = f"# ::id {identifier}\n# ::snt {_LINE_BREAKS.sub(' ', printable(result.text))}\n"
    graphs = _one_a_line(partial(_graph, "dmrspenman"))(identifier, result).splitlines()
    return "".join(f"{comments}{graph}\n\n" for graph in graphs)


def _one_a_line(encode: Callable[[Analysis], str]) -> Callable[[str, Result], str]:
    """A line for each analysis. It is blank where there is none, or one does not convert."""

    def line(identifier: str, analysis: Analysis) -> str:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return encode(analysis)
        except Exception as error:  # PyDelphin has many ways to refuse a broken MRS.
            print(f"headway: sentence {identifier} cannot be converted: {error!r}", file=sys.stderr)
            return ""

    return lambda identifier, result: "\n".join(line(identifier, a) for a in result.analyses) + "\n"


def _html(identifier: str, result: Result) -> str:
    from headway.drawing.analyses import draw

    return draw(result, identifier)


def _html_header() -> str:
    from headway.drawing.analyses import STYLE
    from headway.drawing.pages import page

    return page("Headway analyses", STYLE)


def _profile_record(identifier: str, result: Result) -> str:
    times = {"seconds": sum(result.statistics.seconds), "time": time.time()}
    record = {"id": identifier, **result.to_dict(), **times}
    for entry, analysis in zip(record["results"], result.analyses, strict=True):
        entry["tree"] = analysis.tree
    return json.dumps(record) + "\n"


def publish_profile(
    part: Path, path: Path, sources: Sequence[str] = (), encoding: str | None = None
) -> None:
    """`sources` are the profiles that the items came from."""
    from headway.output.profile_writer import write_profile

    with part.open("rb") as lines:
        write_profile(path, map(json.loads, lines), sources, encoding)
    part.unlink()


@dataclass(frozen=True)
class Format:
    summary: str
    render: Callable[[str, Any], str | bytes]  # Bytes are in UTF-8.
    header: Callable[[], str] = str
    footer: str = ""
    publish: Callable[[Path, Path], object] = Path.replace  # Makes the output of a finished file.
    has_labels: bool = False
    is_one_a_line: bool = False
    formalisms: tuple[str, ...] = ("hpsg", "ccg", "ltag")

    def encode(self, identifier: str, result: Any) -> bytes:
        text = self.render(identifier, result)
        return text if isinstance(text, bytes) else text.encode(errors="replace")


def _lines(summary: str, encode: Callable[[Analysis], str], has_labels: bool = False) -> Format:
    return Format(summary, _one_a_line(encode), has_labels=has_labels, is_one_a_line=True)


def dm_format(settings: str | None) -> Format:
    """`settings` is the text of the grammar's `dm.cfg`. The results must have their tokens."""
    render = partial(_semantic_dependencies, Bilexical(settings))
    summary = "semantic dependencies between tokens, as in SemEval 2015"
    return Format(summary, render, lambda: "#SDP 2015\n")


FORMATS = {
    "text": Format("a tree and its relations, for reading", _text),
    "jsonl": Format("a JSON record for each line, with its status, derivations and MRSs", _jsonl),
    "pas": Format(
        "predicate-argument relations, with tabs between the fields",
        partial(_relations, attrgetter("relations")),
    ),
    "simplemrs": _lines("an MRS a line, as ACE writes it", attrgetter("simplemrs")),
    "mrs-json": _lines("an MRS a line, in JSON", _mrs_json),
    "dmrs": _lines("a DMRS a line", partial(_graph, "simpledmrs")),
    "eds": _lines("an EDS a line", partial(_graph, "eds")),
    "penman": _lines("a DMRS a line, in PENMAN notation", partial(_graph, "dmrspenman")),
    "penman-comments": Format("the same, each after its id and snt comments", _commented_penman),
    "dm": dm_format(None),
    "derivation": _lines("a derivation a line, in UDF", attrgetter("udf")),
    "tree": _lines("a tree a line, with labels such as NP", attrgetter("tree"), has_labels=True),
    "dependencies": Format(
        "the dependencies of a CCG or an LTAG",
        partial(_relations, _dependencies),
        formalisms=("ccg", "ltag"),
    ),
    "auto": Format("a CCG's derivations, as CCGbank has them", _auto, formalisms=("ccg",)),
    "derivation-tree": replace(
        _lines("an LTAG's derivation tree a line", _derivation_tree), formalisms=("ltag",)
    ),
    "html": Format("one page with each tree and its arcs", _html, _html_header, "</body></html>\n"),
    "profile": Format(
        "a new [incr tsdb()] profile, at -o FOLDER",
        _profile_record,
        publish=publish_profile,
        has_labels=True,
    ),
}


# A gold derivation has only the tokens that token mapping left.
REPLAY_FORMATS = {name: format for name, format in FORMATS.items() if name != "dm"}


def _sentences(identifier: str, answer: Generation) -> str:
    """A line for each sentence, or a blank one. What went wrong is said on standard error."""
    if answer.error:
        print(
            f"headway: line {identifier} is {answer.status}: {printable(answer.error)}",
            file=sys.stderr,
        )
    return (
        "\n".join(_LINE_BREAKS.sub(" ", printable(result.text)) for result in answer.results) + "\n"
    )


GENERATION_FORMATS = {
    "text": Format("a sentence a line", _sentences, is_one_a_line=True),
    "jsonl": Format("a JSON record for each line, with its status and its sentences", _jsonl),
}
