"""Acquires a grammar from a treebank, and compiles and trains it."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from headway.acquisition import auto_files, lexicalized
from headway.acquisition.auto_files import AutoFile
from headway.acquisition.conversion import Conversion, Source, convert, from_auto
from headway.acquisition.formalisms import FORMALISMS, grammar_folder
from headway.acquisition.lexicon import Lexicon
from headway.acquisition.penn.brackets import TreeFile
from headway.acquisition.penn.rules import Rules
from headway.acquisition.penn.sentences import tokenizer_for
from headway.models.compiler import compile_grammar
from headway.models.model import Model
from headway.store.file import Store
from headway.support.artifacts import artifacts
from headway.support.errors import HeadwayError, Place
from headway.support.files import StrPath
from headway.support.progress import Progress
from headway.training.checkpoints import Checkpoints, digest, from_sections, to_sections
from headway.training.samples import Sample, fingerprint, read_samples
from headway.training.stages import COMPACT, Plan, Training
from headway.treebank.profiles import ProfileLike


class _Converted(NamedTuple):
    source: Store  # Its facts go into the new model, and its network starts that model's.
    checkpoints: Checkpoints
    train: Conversion
    dev: Conversion
    files: dict[str, str]  # Those of the grammar that differ from the formalism's own.


@dataclass(frozen=True)
class Profiles:
    """Gold profiles, with the model file of the grammar that they were made with."""

    model: StrPath
    train: Sequence[ProfileLike]
    dev: Sequence[ProfileLike] = ()

    def read(self, formalism: str, output: StrPath, plan: Plan) -> _Converted:
        source = Model.open(self.model).store
        inputs = [*fingerprint(source, self.train, self.dev), formalism.encode()]
        checkpoints = Checkpoints.beside(output, inputs, Progress(plan.progress))

        def converted(name: str, own: Sequence[ProfileLike]) -> Conversion:
            samples = read_samples(checkpoints, f"Reading {name}", own, plan.jobs) if own else []
            return _converted(self.model, formalism, name, samples, checkpoints, plan.jobs)

        parts = converted("profiles", self.train), converted("dev profiles", self.dev)
        facts = {"acquired from": source.facts["grammar"]}
        return _Converted(Store(facts, source.sections), checkpoints, *parts, {})


@dataclass(frozen=True)
class AutoFiles:
    train: Sequence[AutoFile]
    dev: Sequence[AutoFile] = ()

    def read(self, formalism: str, output: StrPath, plan: Plan) -> _Converted:
        parts = from_auto(self.train), from_auto(self.dev)
        inputs = list(map(auto_files.fingerprint, (self.train, self.dev)))
        checkpoints = Checkpoints.beside(output, inputs, Progress(plan.progress))
        files = {"tokenizer.rpp": (artifacts() / "ccg/treebank.rpp").read_text(encoding="utf-8")}
        return _Converted(Store({"acquired from": "AUTO files"}, {}), checkpoints, *parts, files)


@dataclass(frozen=True)
class TreeFiles:
    """Penn-style trees, with the rules that they are read by, as `read_rules` gives them."""

    rules: dict[str, Any]
    train: Sequence[TreeFile]
    dev: Sequence[TreeFile] = ()

    def read(self, formalism: str, output: StrPath, plan: Plan) -> _Converted:
        train, dev = (
            [text.encode() for file in files for _, text in file.trees()]
            for files in (self.train, self.dev)
        )
        inputs = [digest(train, dev, self.rules, formalism).encode()]
        checkpoints = Checkpoints.beside(output, inputs, Progress(plan.progress))
        convert = partial(_converted, Rules(**self.rules), formalism)
        facts = {"acquired from": "Penn-style trees", "tree rules": self.rules}
        return _Converted(
            Store(facts, {}),
            checkpoints,
            convert("trees", train, checkpoints, plan.jobs),
            convert("dev trees", dev, checkpoints, plan.jobs),
            # The text rules are for a lexicon that has not seen such things as "mg".
            {"tokenizer.rpp": tokenizer_for(train), "everyday.rules": ""},
        )


def acquire(
    treebank: Profiles | AutoFiles | TreeFiles,
    formalism: str,
    output: StrPath,
    plan: Plan,
    grammar: StrPath | None = None,
) -> None:
    """Write a trained model to `output`, and the grammar's TDL to the new folder `grammar`."""
    if grammar and Path(grammar).exists():
        raise HeadwayError("this already exists; name a new folder", Place(grammar))
    shown, chosen = Progress(plan.progress), FORMALISMS[formalism]
    source, checkpoints, conversion, held_out, files = treebank.read(formalism, output, plan)
    lexicon, found = _grammar_files(formalism, conversion, shown)
    with grammar_folder(formalism, files | found) as config:

        def samples(part: Conversion) -> list[bytes]:
            return [lexicon.with_entries(Sample.decode(d)).encode() for d in part.samples if d]

        compiled = compile_grammar(config, shown)
        del compiled.sections["definitions"]  # Nobody wrote them.
        training = Training(
            compiled,
            partial(samples, conversion),
            partial(samples, held_out),
            checkpoints,
            plan.jobs,
            COMPACT,
        )
        trained = training.run(plan.network, source.sections.get("weights/network"))
        trained = training.add_scorers(trained, [*chosen.strategies, *plan.strategies])
        facts = source.facts | {"formalism": formalism, "strategy": chosen.strategies[0]}
        Store(trained.facts | facts, trained.sections).save(output, compress=True)
        if grammar:
            shutil.copytree(config.parent, grammar)
    checkpoints.remove()


def _converted(
    source: Source,
    formalism: str,
    name: str,
    samples: list[bytes],
    checkpoints: Checkpoints,
    jobs: int,
) -> Conversion:
    if not samples:
        return Conversion()
    sections = checkpoints.stage(
        f"Converting {name}",
        0,
        lambda stage: to_sections(convert(source, formalism, samples, jobs, stage).encode()),
    )
    return Conversion.decode(from_sections(sections))


def _grammar_files(
    formalism: str, conversion: Conversion, shown: Progress
) -> tuple[Lexicon, dict[str, str]]:
    chosen = FORMALISMS[formalism]
    samples = partial(map, Sample.decode, [data for data in conversion.samples if data])
    lexicon = Lexicon(samples(), names_say_all=chosen.root is not None)
    if not lexicon.entries:
        raise HeadwayError("too few derivations could be converted to make a lexicon")
    shown.note(
        f"Lexicon: {len(lexicon.templates):,} templates of the {len(conversion.templates):,} seen, "
        f"{len(lexicon.entries):,} entries, {len(lexicon.generics):,} generic entries"
    )
    templates = "\n".join(conversion.templates[name] for name in sorted(lexicon.templates))
    files = lexicon.files() | {"templates.tdl": templates} | chosen.rules(samples())
    if chosen.root:
        files |= lexicalized.roots(samples(), chosen.root_condition)
        files |= lexicalized.categories(files)
    return lexicon, files
