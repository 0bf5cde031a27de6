"""Converts a treebank's derivations to the English HPSG, and keeps those that unify."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import joblib

from headway import _core
from headway.files import StrPath
from headway.pipeline.artifacts import artifacts
from headway.pipeline.compiler import compile_grammar
from headway.pipeline.model import Model
from headway.pipeline.progress import Progress, Stage
from headway.treebank.acquisition.hpsg import derive
from headway.treebank.acquisition.reading import TreeReader
from headway.treebank.acquisition.tree import UnconvertibleError, Word
from headway.treebank.profiles import Node
from headway.treebank.samples import Sample

_BATCH = 2000
_MARKUP = re.compile("⌊.|.⌋")


@dataclass
class Conversion:
    """Converted samples, whose leaves are named by their templates and hold their lemmas.

    A sample that could not be converted is empty. `mrss` has the semantics of each, in SimpleMRS.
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


def convert(source: StrPath, samples: list[bytes], jobs: int, stage: Stage) -> Conversion:
    """Convert samples of the grammar in the model file `source`."""
    TreeReader(Model.open(source))  # Any fault in the model is reported once, from here.
    stage.expect(len(samples))
    batches = (samples[start : start + _BATCH] for start in range(0, len(samples), _BATCH))
    whole = Conversion()
    tasks = (joblib.delayed(_convert_batch)(source, batch) for batch in batches)
    for part in joblib.Parallel(jobs, return_as="generator")(tasks):
        whole.samples += part.samples
        whole.mrss += part.mrss
        whole.templates |= part.templates
        whole.failures += part.failures
        stage.advance(len(part.samples))
    stage.say(str(whole))
    return whole


@contextmanager
def grammar_folder(files: Mapping[str, str]) -> Iterator[Path]:
    """Put the schemata and the given files together, and yield the grammar's configuration."""
    with TemporaryDirectory() as name:
        folder = Path(name) / "english"
        shutil.copytree(artifacts() / "english", folder, ignore=shutil.ignore_patterns("*.hw"))
        for file in ("templates.tdl", "lexicon.tdl", "generics.tdl", "lemmas.tab"):
            (folder / file).write_text(files.get(file, ""), encoding="utf-8")
        yield folder / "config.tdl"


def _convert_batch(source: StrPath, samples: list[bytes]) -> Conversion:
    reader, conversion = TreeReader(Model.open(source)), Conversion()
    derived: list[Sample | None] = []
    for data in samples:
        try:
            derived.append(_derive(reader, Sample.decode(data), conversion.templates))
        except UnconvertibleError as error:
            conversion.failures[str(error)] += 1
            derived.append(None)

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


def _derive(reader: TreeReader, sample: Sample, templates: dict[str, str]) -> Sample:
    words = [(_MARKUP.sub("", word[0]) or word[0], *word[1:]) for word in sample.words]
    nodes = []
    for step, detail in derive(reader.read(sample._replace(words=words))):
        if isinstance(step, Word) and not isinstance(detail, int):
            if detail.name not in templates:
                templates[detail.name] = detail.tdl()
            offsets = words[step.start][1], words[step.end - 1][2]
            nodes.append(Node(detail.name, 0, step.start, step.end, *offsets, step.lemma))
        elif isinstance(step, str) and isinstance(detail, int):
            nodes.append(Node(step, detail, 0, 0))
    return Sample(sample.text, words, None, nodes)


def _checker(templates: Mapping[str, str]) -> Model:
    """Compile a grammar with one entry for each template, named after it."""
    entries = "".join(f'{name} := {name} & [ ORTH < "-" >, LEMMA "-" ].\n' for name in templates)
    with grammar_folder(
        {"templates.tdl": "".join(templates.values()), "lexicon.tdl": entries}
    ) as config:
        with config.open("a", encoding="utf-8") as file:
            file.write("cfg-max-tries := 0.\n")
        return Model(compile_grammar(config, Progress(False)))
