"""Converts a treebank's derivations to another formalism."""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import joblib

from headway import _core
from headway.acquisition import ccg_grammar
from headway.acquisition.auto_files import AutoFile
from headway.acquisition.formalisms import FORMALISMS, Formalism, grammar_folder
from headway.acquisition.lexicon import NEGATED
from headway.acquisition.penn import reading as penn_reading
from headway.acquisition.penn.rules import Rules
from headway.acquisition.reading import TreeReader
from headway.acquisition.tree import Tree, UnconvertibleError, Word
from headway.formalisms.categories import from_name
from headway.formalisms.derivations import template_stem
from headway.models.compiler import compile_grammar
from headway.models.model import Model
from headway.support.files import StrPath
from headway.support.progress import Progress, Stage
from headway.training.samples import Sample
from headway.treebank.udf import Node

_BATCH = 2000
_MARKUP = re.compile("⌊.|.⌋")

# What trees are read by: the model file of their grammar, or the rules for Penn-style trees.
Source = StrPath | Rules


@dataclass
class Conversion:
    """Converted samples, whose leaves are named by their templates and hold their lemmas.

    A sample that could not be converted is empty. For the HPSG, `mrss` has the MRS of each.
    """

    samples: list[bytes] = field(default_factory=list)
    mrss: list[str] = field(default_factory=list)
    templates: dict[str, str] = field(default_factory=dict)
    failures: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        total = len(self.samples)
        done = total - self.failures.total()
        reasons = "".join(f"; {count:,} where {why}" for why, count in self.failures.most_common())
        return f"{done:,} of {total:,} trees ({100 * done / max(total, 1):.1f}%){reasons}"

    def encode(self) -> list[bytes]:
        return [json.dumps((self.templates, self.failures)).encode(), *self.samples]

    @classmethod
    def decode(cls, blobs: list[bytes]) -> "Conversion":
        templates, failures = json.loads(blobs[0])
        return cls(blobs[1:], [], templates, Counter(failures))


def convert(
    source: Source, formalism: str, samples: list[bytes], jobs: int, stage: Stage
) -> Conversion:
    """Convert encoded samples of a grammar, or the texts of Penn-style trees."""
    _reader(source, formalism)  # Any fault in a model is reported once, from here.
    stage.expect(len(samples))
    batches = (samples[start : start + _BATCH] for start in range(0, len(samples), _BATCH))
    whole = Conversion()
    tasks = (joblib.delayed(_convert_batch)(source, formalism, batch) for batch in batches)
    for part in joblib.Parallel(jobs, return_as="generator")(tasks):
        whole.samples += part.samples
        whole.mrss += part.mrss
        whole.templates |= part.templates
        whole.failures += part.failures
        stage.advance(len(part.samples))
    stage.say(str(whole))
    return whole


def from_auto(files: Sequence[AutoFile]) -> Conversion:
    """These trees need no converting."""
    conversion = Conversion()
    for _, sample in (pair for file in files for pair in file.samples()):
        conversion.samples.append(sample._replace(root=f"root_{ccg_grammar.root(sample)}").encode())
        for name in {n.name for n in sample.nodes if not n.daughters} - conversion.templates.keys():
            conversion.templates[name] = ccg_grammar.Lexical(
                from_name(template_stem(name)), False
            ).tdl()
    return conversion


def _reader(source: Source, formalism: str) -> Callable[[bytes], tuple[Sample, Tree]]:
    if isinstance(source, Rules):
        return lambda data: penn_reading.read(data.decode(), source)
    reader = TreeReader(Model.open(source), splits_negation=formalism == "hpsg")

    def read(data: bytes) -> tuple[Sample, Tree]:
        sample = Sample.decode(data)
        words = [(_MARKUP.sub("", w[0]) or w[0], w[1], w[2], w[3]) for w in sample.words]
        sample = sample._replace(words=[*words])
        return sample, reader.read(sample)

    return read


def _convert_batch(source: Source, formalism: str, samples: list[bytes]) -> Conversion:
    conversion, chosen = Conversion(), FORMALISMS[formalism]
    read = _reader(source, formalism)
    derived: list[Sample | None] = []
    for data in samples:
        try:
            derived.append(_derive(chosen, *read(data), conversion.templates))
        except UnconvertibleError as error:
            conversion.failures[str(error)] += 1
            derived.append(None)
    if chosen.root is None:
        return _keep_unifying(derived, conversion)
    conversion.samples = [
        sample._replace(root=f"root_{chosen.root(sample)}").encode() if sample else b""
        for sample in derived
    ]
    return conversion


def _keep_unifying(derived: list[Sample | None], conversion: Conversion) -> Conversion:
    """The HPSG's schemata can refuse a derivation, where the others' rules fit by construction."""
    with _checker(conversion.templates).worker() as worker:
        for sample in derived:
            analyses = _core.replay(worker, sample.nodes).analyses if sample else []
            if sample and analyses:
                root = analyses[0].derivation[1:].partition(" ")[0]
                conversion.samples.append(sample._replace(root=root).encode())
            else:
                conversion.samples.append(b"")
                conversion.failures.update(["the new derivation does not unify"] if sample else [])
            conversion.mrss.append(analyses[0].mrs if analyses else "")
    return conversion


def _derive(formalism: Formalism, sample: Sample, tree: Tree, templates: dict[str, str]) -> Sample:
    words, nodes = sample.words, []
    for step, detail in formalism.derive(tree):
        if isinstance(step, Word) and not isinstance(detail, int):
            if detail.name not in templates:
                templates[detail.name] = detail.tdl()
            offsets = words[step.start][1], words[step.end - 1][2]
            nodes.append(
                Node(
                    detail.name,
                    0,
                    step.start,
                    step.end,
                    *offsets,
                    NEGATED * step.is_negated + step.lemma,
                )
            )
        elif isinstance(step, str) and isinstance(detail, int):
            nodes.append(Node(step, detail, 0, 0))
    return Sample(sample.text, words, None, nodes)


def _checker(templates: Mapping[str, str]) -> Model:
    """Compile a grammar with one entry for each template, named after it."""
    entries = "".join(
        f'{name} := {name} & [ ORTH < "-" >, LEMMA "-", POLARITY positive ].\n'
        for name in templates
    )
    with grammar_folder(
        "hpsg", {"templates.tdl": "".join(templates.values()), "lexicon.tdl": entries}
    ) as config:
        with config.open("a", encoding="utf-8") as file:
            file.write("cfg-max-tries := 0.\n")
        return Model(compile_grammar(config, Progress(False)))
