"""Acquires a grammar from a treebank, and compiles and trains it."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from headway.acquisition import auto_files, lexicalized
from headway.acquisition.auto_files import AutoFile
from headway.acquisition.conversion import Conversion, convert, from_auto
from headway.acquisition.formalisms import FORMALISMS, grammar_folder
from headway.acquisition.lexicon import Lexicon
from headway.models.compiler import compile_grammar
from headway.models.model import Model
from headway.store.file import Store
from headway.support.artifacts import artifacts
from headway.support.errors import HeadwayError, Place
from headway.support.files import StrPath
from headway.support.progress import Progress
from headway.training.checkpoints import Checkpoints, from_sections, to_sections
from headway.training.samples import Sample, fingerprint, read_samples
from headway.training.stages import COMPACT, Plan, Training
from headway.treebank.profiles import ProfileLike


@dataclass(frozen=True)
class Profiles:
    """Gold profiles, with the model file of the grammar that they were made with."""

    model: StrPath
    train: Sequence[ProfileLike]
    dev: Sequence[ProfileLike] = ()


@dataclass(frozen=True)
class AutoFiles:
    train: Sequence[AutoFile]
    dev: Sequence[AutoFile] = ()


def acquire(
    treebank: Profiles | AutoFiles,
    formalism: str,
    output: StrPath,
    plan: Plan,
    grammar: StrPath | None = None,
) -> None:
    """Write a trained model to `output`, and the grammar's TDL to the new folder `grammar`."""
    if grammar and Path(grammar).exists():
        raise HeadwayError("this already exists; name a new folder", Place(grammar))
    shown, chosen = Progress(plan.progress), FORMALISMS[formalism]
    if isinstance(treebank, Profiles):
        source = Model.open(treebank.model).store
        inputs = [*fingerprint(source, treebank.train, treebank.dev), formalism.encode()]
        checkpoints = Checkpoints.beside(output, inputs, shown)
        conversion, held_out = (
            _converted(treebank.model, formalism, name, profiles, checkpoints, plan.jobs)
            for name, profiles in (("profiles", treebank.train), ("dev profiles", treebank.dev))
        )
        files = {}
    else:
        source = Store({"grammar": "AUTO files"}, {})
        conversion, held_out = from_auto(treebank.train), from_auto(treebank.dev)
        inputs = list(map(auto_files.fingerprint, (treebank.train, treebank.dev)))
        checkpoints = Checkpoints.beside(output, inputs, shown)
        files = {"tokenizer.rpp": (artifacts() / "ccg/treebank.rpp").read_text(encoding="utf-8")}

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
        facts = {"acquired from": source.facts["grammar"], "formalism": formalism}
        facts["strategy"] = chosen.strategies[0]
        Store(trained.facts | facts, trained.sections).save(output, compress=True)
        if grammar:
            shutil.copytree(config.parent, grammar)
    checkpoints.remove()


def _converted(
    model: StrPath,
    formalism: str,
    name: str,
    profiles: Sequence[ProfileLike],
    checkpoints: Checkpoints,
    jobs: int,
) -> Conversion:
    if not profiles:
        return Conversion()
    samples = read_samples(checkpoints, f"Reading {name}", profiles, jobs)
    sections = checkpoints.stage(
        f"Converting {name}",
        0,
        lambda stage: to_sections(convert(model, formalism, samples, jobs, stage).encode()),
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
