"""The formalisms that a treebank can be converted to, and the files of their grammars."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from headway.acquisition import ccg, ccg_grammar, hpsg, ltag, ltag_grammar
from headway.acquisition.tree import Step, Tree
from headway.support.artifacts import artifacts
from headway.training.samples import Sample

# Every grammar has these files of the English HPSG.
_SHARED = ("basics.tdl", "tokens.tdl", "tokenizer.rpp", "punctuation.rpp", "semi.vpm")


class Formalism(NamedTuple):
    derive: Callable[[Tree], list[Step]]
    folders: tuple[str, ...]  # In `artifacts`.
    strategies: tuple[str, ...]  # Those that are always trained, the default first.
    # The rest is for a grammar whose names say all; see `grammar/formalisms`.
    root: Callable[[Sample], str] | None = None  # The category at the top of a derivation.
    rules: Callable[[Iterable[Sample]], dict[str, str]] = lambda _: {}
    root_condition: str = "sign"


FORMALISMS = {
    "hpsg": Formalism(hpsg.derive, ("english",), ("guided",)),
    "ccg": Formalism(
        ccg.derive, ("lexicalized", "ccg"), ("beam",), ccg_grammar.root, ccg_grammar.rules
    ),
    "ltag": Formalism(
        ltag.derive,
        ("lexicalized", "ltag"),
        ("forest", "forest-independent"),
        ltag_grammar.root,
        root_condition="sign & [ TODO < >, GAPPED - ]",
    ),
}


@contextmanager
def grammar_folder(formalism: str, files: Mapping[str, str]) -> Iterator[Path]:
    """Put the schemata and the given files together, and yield the grammar's configuration."""
    with TemporaryDirectory() as name:
        folder = Path(name) / formalism
        for part in FORMALISMS[formalism].folders:
            skipped = shutil.ignore_patterns("*.hw")
            shutil.copytree(artifacts() / part, folder, ignore=skipped, dirs_exist_ok=True)
        for file in _SHARED:
            shutil.copyfile(artifacts() / "english" / file, folder / file)
        empty = dict.fromkeys(("templates.tdl", "lexicon.tdl", "generics.tdl", "lemmas.tab"), "")
        for file, text in (empty | dict(files)).items():
            (folder / file).write_text(text, encoding="utf-8")
        yield folder / "config.tdl"
