"""The public functions that make and judge models.

Each imports what only it needs, so that a program which only parses starts at once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from headway.models.cache import FETCHABLE
from headway.models.model import Model
from headway.parser import Settings
from headway.results import Result
from headway.support.errors import HeadwayError, Place
from headway.support.files import StrPath
from headway.support.progress import Progress

if TYPE_CHECKING:
    from headway.acquisition.auto_files import AutoFile
    from headway.acquisition.penn.brackets import TreeFile
    from headway.treebank.profiles import Profile
    from headway.workbench.updating import Update

# The values that some arguments take.
GRAMMARS, FORMALISMS = FETCHABLE, ("hpsg", "ccg", "ltag")


def compile(
    config: StrPath,
    output: StrPath,
    *,
    weights: StrPath | None = None,
    encoding: str | None = None,
    progress: bool = False,
    report: StrPath | None = None,
) -> None:
    """Compile the grammar of an ACE configuration file, and write the model to `output`.

    `weights` is "erg", a trained model to take them from, or "none". By default the model gets
    the ERG's if it has most of the ERG's rules. `encoding` is that of any of the grammar's files
    that are not Unicode. With `progress`, each stage is reported on standard error. `report` names
    a file for the time of each stage.

    >>> headway.compile("grammar/config.tdl", "grammar.hw")
    >>> headway.load("grammar.hw").parse("Kim slept").status
    'parsed'
    """
    from headway.models.compiler import compile_grammar
    from headway.output.reports import compile_figures, write_report

    shown = Progress(progress)
    model = compile_grammar(Path(config), shown, encoding, weights)
    model.save(output)
    if report:
        write_report(report, "compile", compile_figures(shown, model.facts["cfg"]))


def fetch(
    name: str, *, url: str | None = None, sha256: str | None = None, progress: bool = False
) -> Path:
    """Download a grammar and compile it, so that `load(name)` finds it. Return the model's path.

    With `sha256`, an archive that has another checksum is refused.

    >>> headway.load(headway.fetch("erg"))  # doctest: +SKIP
    """
    from headway.models import fetching

    if name not in GRAMMARS:
        raise HeadwayError(
            f"there is no grammar {name} to fetch; choose from {', '.join(GRAMMARS)}"
        )
    return fetching.fetch(name, url, sha256, progress)


def train(
    model: StrPath,
    profiles: Sequence[StrPath],
    output: StrPath,
    *,
    dev: Sequence[StrPath] = (),
    strategies: Sequence[str] = (),
    network: bool = False,
    only_generator: bool = False,
    texts: Sequence[StrPath] = (),
    jobs: int = 1,
    encoding: str | None = None,
    progress: bool = False,
) -> None:
    """Train a model on gold profiles, and write it to `output`. After an interruption it resumes.

    `dev` profiles choose the best epoch. `strategies` names those that need scorers of their own,
    and `network` needs PyTorch. `only_generator` keeps the weights for parsing as they are.
    `texts` have one sentence a line, for the generator's language model.

    >>> headway.train("grammar.hw", ["gold"], "trained.hw")
    >>> headway.load("trained.hw").info.is_trained
    True
    """
    from headway.training import stages

    gold, held_out = _profiles(profiles, encoding), _profiles(dev, encoding)
    stages.train(
        model,
        gold,
        output,
        held_out,
        stages.Plan(strategies, network, jobs, progress, only_generator, list(map(Path, texts))),
    )


def teach(
    model: StrPath,
    profiles: Sequence[StrPath],
    output: StrPath,
    *,
    dev: Sequence[StrPath] = (),
    texts: Sequence[StrPath] = (),
    dependencies: Sequence[StrPath] = (),
    encoder: str | None = None,
    config: StrPath | None = None,
    only_teacher: bool = False,
    jobs: int = 1,
    encoding: str | None = None,
    progress: bool = False,
) -> None:
    """Train a model by way of a pretrained encoder, and write it to `output`. It resumes.

    The encoder becomes the scorer of the preset "best", and teaches the small network on `texts`,
    which have a sentence a line. `dependencies` are CoNLL-U files, and `config` is a TOML file of
    settings. `only_teacher` makes just that scorer, and keeps the model's other weights. It needs
    the extra `best`.

    >>> headway.teach("grammar.hw", ["gold"], "taught.hw", texts=["raw.txt"])  # doctest: +SKIP
    """
    from headway.teaching.corpus import Sources
    from headway.teaching.recipe import Recipe

    recipe = Recipe.read(Path(config)) if config else Recipe()
    if encoder:
        recipe = replace(recipe, teacher=replace(recipe.teacher, encoder=encoder))
    gold, held_out = _profiles(profiles, encoding), _profiles(dev, encoding)
    files = ([Path(path) for path in _listed(paths)] for paths in (texts, dependencies))
    try:
        from headway.teaching import distillation
    except ModuleNotFoundError as error:
        raise HeadwayError(f"teaching needs {error.name}: pip install '.[best]'") from None
    sources = Sources(gold, held_out, *files)
    given = Model.open(model)
    if only_teacher and not given.is_trained:
        message = "this model has no weights to keep; teach it all of them"
        raise HeadwayError(message, Place(model))
    distillation.teach(given, sources, Path(output), recipe, only_teacher, jobs, progress)


def acquire(
    model: StrPath | None,
    treebanks: Sequence[StrPath],
    output: StrPath,
    *,
    formalism: str = "hpsg",
    grammar: StrPath | None = None,
    rules: StrPath | None = None,
    dev: Sequence[StrPath] = (),
    strategies: Sequence[str] = (),
    network: bool = False,
    jobs: int = 1,
    encoding: str | None = None,
    progress: bool = False,
) -> None:
    """Make a compact grammar from treebanks, train it, and write its model to `output`.

    The treebanks are profiles of the grammar in `model`, or with no model Penn-style trees or a
    CCG's AUTO files. `rules` names a file of head and argument rules for such trees. `grammar`
    names a new folder for the TDL. The other arguments are those of `train`.

    >>> headway.acquire("erg", ["redwoods/wsj00"], "ccg.hw", formalism="ccg")  # doctest: +SKIP
    """
    from headway.acquisition.acquire import AutoFiles, Profiles, TreeFiles, acquire
    from headway.acquisition.auto_files import are_auto_files
    from headway.acquisition.penn.rules import read_rules
    from headway.training.stages import Plan

    if formalism not in FORMALISMS:
        raise HeadwayError(
            f"there is no formalism {formalism}; choose from {', '.join(FORMALISMS)}"
        )
    source: AutoFiles | Profiles | TreeFiles
    if model:
        source = Profiles(model, _profiles(treebanks, encoding), _profiles(dev, encoding))
    elif formalism == "ccg" and are_auto_files(_files(treebanks), encoding):
        source = AutoFiles(_auto_files(treebanks, encoding), _auto_files(dev, encoding))
    else:
        chosen = read_rules(Path(rules) if rules else None)
        source = TreeFiles(chosen, _tree_files(treebanks, encoding), _tree_files(dev, encoding))
    if rules and not isinstance(source, TreeFiles):
        raise HeadwayError("these rules are only for Penn-style trees", Place(rules))
    acquire(source, formalism, output, Plan(strategies, network, jobs, progress), grammar)


def replay(
    model: StrPath,
    profiles: Sequence[StrPath],
    *,
    labels: bool = False,
    encoding: str | None = None,
) -> Iterator[tuple[str, Result]]:
    """Rebuild each gold derivation by unification. Yield the item's identifier and the result.

    >>> next(headway.replay("grammar.hw", ["gold"]))[1].status
    'parsed'
    """
    from headway.treebank.profiles import read_gold
    from headway.treebank.replay import replay

    opened = Model.open(model)
    golds = (gold for profile in _profiles(profiles, encoding) for gold in read_gold(profile))
    return ((gold.id, replay(opened, gold, labels)) for gold in golds)


def evaluate(
    model: StrPath | None,
    treebanks: Sequence[StrPath],
    *,
    source: StrPath | None = None,
    strategy: str | None = None,
    preset: str | None = None,
    width: float | None = None,
    jobs: int = 1,
    encoding: str | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Parse the text of every gold item, and return the tables of a report.

    For an acquired model, such as the built-in one, `source` is a model of the profiles' grammar.
    One that was acquired from Penn-style trees is scored against such trees.

    >>> headway.evaluate("grammar.hw", ["gold"])["accuracy"][-1]["sentences"]
    400
    """
    from headway.evaluation import scores
    from headway.treebank.profiles import is_profile

    opened = Model.open(model)
    if "tree rules" in opened.store.facts and not source:
        golds = scores.tree_references(opened, _tree_files(treebanks, encoding), jobs, progress)
    elif opened.formalism == "ccg" and not source and not all(map(is_profile, treebanks[:1])):
        golds = scores.auto_references(_auto_files(treebanks, encoding))
    else:
        golds = scores.references(opened, _profiles(treebanks, encoding), source, jobs, progress)
    settings = Settings(strategy=strategy, preset=preset, width=width)
    return scores.evaluate(opened, golds, settings, jobs, progress)


def update(
    model: StrPath,
    gold: StrPath,
    output: StrPath,
    *,
    jobs: int = 1,
    encoding: str | None = None,
    progress: bool = False,
) -> "list[Update]":
    """Parse each item of a treebank under its decisions, and write a new profile to `output`.

    `model` may also be a grammar's configuration. It returns what became of each item.

    >>> {found.status for found in headway.update("grammar.hw", "gold", "updated")}
    {'open'}
    """
    from headway.workbench.updating import update
    from headway.workbench.watching import Grammar

    (profile,) = _profiles([gold], encoding)
    parser = Grammar.open(model, encoding=encoding).parser()
    return update(parser, profile, Path(output), jobs, progress)


def compare(old: StrPath, new: StrPath, *, encoding: str | None = None) -> dict[str, Any]:
    """Compare two profiles of one test suite. Return tables as `-f jsonl` names them.

    >>> headway.compare("gold", "gold")["changes"]
    []
    """
    from headway.workbench.comparing import compare

    return compare(*_profiles([old, new], encoding))


def _profiles(paths: Sequence[StrPath], encoding: str | None) -> "list[Profile]":
    from headway.treebank.profiles import Profile

    return [Profile.of(Profile(Path(path), encoding)) for path in _listed(paths)]


def _auto_files(paths: Sequence[StrPath], encoding: str | None) -> "list[AutoFile]":
    from headway.acquisition.auto_files import AutoFile

    return [file for path in _files(paths) for file in AutoFile.find(path, encoding)]


def _tree_files(paths: Sequence[StrPath], encoding: str | None) -> "list[TreeFile]":
    from headway.acquisition.penn.brackets import TreeFile

    return [file for path in _files(paths) for file in TreeFile.find(path, encoding)]


def _files(paths: Sequence[StrPath]) -> list[Path]:
    from headway.treebank.profiles import is_profile

    for path in filter(is_profile, _listed(paths)):
        raise HeadwayError("this is a profile; name a model of its grammar with -m", Place(path))
    return list(map(Path, paths))


def _listed(paths: Sequence[StrPath]) -> Sequence[StrPath]:
    if isinstance(paths, str | Path):
        raise TypeError("expected a list of paths, not one path")
    return paths
