"""Acquires a lexicon for the English schemata, and compiles and trains the grammar."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from headway.errors import HeadwayError, Place
from headway.files import StrPath
from headway.grammar.store import Store
from headway.pipeline.compiler import compile_grammar
from headway.pipeline.model import Model
from headway.pipeline.progress import Progress
from headway.treebank.acquisition.conversion import Conversion, convert, grammar_folder
from headway.treebank.acquisition.lexicon import Lexicon
from headway.treebank.checkpoints import Checkpoints, from_sections, to_sections
from headway.treebank.profiles import ProfileLike
from headway.treebank.samples import Sample, fingerprint, read_samples
from headway.treebank.training import COMPACT, Training


def acquire(
    source: StrPath,
    profiles: Sequence[ProfileLike],
    output: StrPath,
    dev: Sequence[ProfileLike] = (),
    grammar: StrPath | None = None,
    jobs: int = 1,
    progress: bool = False,
) -> None:
    """Write a trained model to `output`, and the grammar's TDL to the new folder `grammar`."""
    if grammar and Path(grammar).exists():
        raise HeadwayError("this already exists; name a new folder", Place(grammar))
    shown, original = Progress(progress), Model.open(source).store
    checkpoints = Checkpoints.beside(output, fingerprint(original, profiles, dev), shown)

    def converted(name: str, chosen: Sequence[ProfileLike]) -> Conversion:
        samples = read_samples(checkpoints, f"Reading {name}", chosen, jobs)
        sections = checkpoints.stage(
            f"Converting {name}",
            0,
            lambda s: to_sections(convert(source, samples, jobs, s).encode()),
        )
        return Conversion.decode(from_sections(sections))

    conversion = converted("profiles", profiles)
    held_out = converted("dev profiles", dev) if dev else Conversion()
    lexicon = Lexicon(map(Sample.decode, filter(None, conversion.samples)))
    if not lexicon.entries:
        raise HeadwayError("too few derivations could be converted to make a lexicon")
    shown.note(
        f"Lexicon: {len(lexicon.templates):,} templates of the {len(conversion.templates):,} seen, "
        f"{len(lexicon.entries):,} entries, {len(lexicon.generics):,} generic entries"
    )
    templates = "\n".join(conversion.templates[name] for name in sorted(lexicon.templates))
    with grammar_folder(lexicon.files() | {"templates.tdl": templates}) as config:
        model = compile_grammar(config, shown)

        def samples(part: Conversion) -> list[bytes]:
            return [lexicon.with_entries(Sample.decode(d)).encode() for d in part.samples if d]

        training = Training(
            model,
            partial(samples, conversion),
            partial(samples, held_out),
            checkpoints,
            jobs,
            COMPACT,
        )
        trained = training.run()
        facts = trained.facts | {"acquired from": original.facts["grammar"]}
        Store(facts, trained.sections).save(output, compress=True)
        if grammar:
            shutil.copytree(config.parent, grammar)
    checkpoints.remove()
