"""Trains the scorers of the strategies other than the default."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from headway import _core
from headway._core import Semantic, Templates
from headway.grammar.binarization import step_name
from headway.learning.weights import quantize
from headway.models.model import Model
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Section, Sections
from headway.store.packing import pack
from headway.support.errors import HeadwayError
from headway.support.progress import Stage
from headway.training.checkpoints import Checkpoints, from_sections, to_sections
from headway.training.fitting import (
    NO_TREES,
    TREES_VERSION,
    Maker,
    Schedule,
    epochs,
    fit_maxent,
    make_examples,
)
from headway.training.samples import Sample

# These strategies lean on the taggers, so their own scorers learn from at most this many trees.
# CuteForce's learns from all, but for the sake of memory from only so many at a time.
_SAMPLES = 16_000

_MAXENT = Schedule(bits=21, epochs=2, rate=0.1, levels=15)
_PERCEPTRON = Schedule(bits=21, epochs=2, levels=15)
_SVM = Schedule(bits=21, epochs=1, levels=15)
# For L-BFGS, `epochs` is the most iterations.
_FOREST = Schedule(bits=19, epochs=30, levels=15)

_PRIOR_VARIANCE = 0.3
# The paper's cutoff, and a limit that keeps scikit-learn's dense matrix near a gigabyte.
_FEATURE_USES, _SVM_WEIGHTS = 3, 100_000_000
_SVM_C, _SVM_TOLERANCE = 0.02, 1.0


class Scorers:
    """Makes each kind of example once, and only if a scorer that is not trained yet needs it."""

    def __init__(
        self, model: Model, samples: Callable[[], list[bytes]], checkpoints: Checkpoints, jobs: int
    ) -> None:
        self._model, self._samples, self._stage, self._jobs = (
            model,
            samples,
            checkpoints.stage,
            jobs,
        )
        self.trees = cache(lambda: self._trees("Listing likely items", 0))
        self.forests: Callable[[], list[bytes]] = cache(
            lambda: self._make(
                "Sampling forests", _core.forest_example, strategies.training_options(), 0
            )
        )

    def train(self, names: Sequence[str]) -> Sections:
        """Weights that the model has, and that a strategy only borrows, are left as they are."""
        chosen, sections = strategies.STRATEGIES if "all" in names else names, Sections()
        for name in dict.fromkeys(strategies.STRATEGIES[name].weights for name in chosen):
            if name and name != "parser" and (name in chosen or not self._model.has(name)):
                sections |= self._stage(f"Training {name}", 0, partial(self._fit, name))
        if "cuteforce-cfg" in chosen:
            sections |= self._stage("Reading off a CFG", 0, self._read_cfg)
        return sections

    def _read_cfg(self, stage: Stage) -> Sections:
        """This is cheap, so it takes all the trees."""
        type_of, phrasal = cache(self._model.core.type_of), self._model.core.phrase_rules()
        found: set[tuple[str, ...]] = set()
        for sample in map(Sample.decode, self._samples()):
            stack: list[str] = []
            for name, count, *_ in sample.nodes:
                if name in phrasal and 0 < count <= len(stack):
                    found.update(_local_trees(name, stack[-count:]))
                stack[len(stack) - count :] = [name if count else type_of(name) or ""]
        stage.say(f"{len(found):,} productions")
        return {
            "weights/productions": pack(
                layout.Productions(keys=sorted(map(_core.production, found)))
            )
        }

    def _fit(self, name: str, stage: Stage) -> Sections:
        options = strategies.options(name)
        if options.semantic is not None:
            return _train_forest(name, options.semantic, _part(self.forests(), 0), stage)
        if options.scoring.templates == Templates.YTRESTOL:
            return {f"weights/{name}": self._fit_svms(options, stage)}
        with self._model.worker() as worker:
            return _train_classifier(name, worker, self.trees(), stage)

    def _fit_svms(self, options: _core.Options, stage: Stage) -> Section:
        """Fit one to each part of the trees, and take their mean."""
        count, total = _count_parts(self._samples()), np.zeros(1 << _SVM.bits_for(self.trees()))
        stage.expect(count)
        for part in range(count):
            trees = self._trees(f"Listing likely items {part + 1}", part) if part else self.trees()
            with self._model.worker() as worker:
                actions = _core.gold_actions(worker, options, trees)
            labels, features = (np.frombuffer(column, np.uint32) for column in actions)
            _add_svm(labels, features.reshape(len(labels), -1), total)
            stage.advance()
        return _packed(total / count, _SVM)

    def _trees(self, name: str, part: int) -> list[bytes]:
        return self._make(name, _core.tree_example, self._model.options("beam"), part)

    def _make(self, name: str, make: Maker, options: _core.Options, part: int) -> list[bytes]:
        def build(stage: Stage) -> Sections:
            samples = _part(self._samples(), part)
            return to_sections(
                make_examples(make, self._model, options, samples, self._jobs, stage)
            )

        if not (found := from_sections(self._stage(name, 0, build, TREES_VERSION))):
            raise HeadwayError(NO_TREES)
        return found


def _local_trees(rule: str, daughters: list[str]) -> Iterator[tuple[str, ...]]:
    """Yield a rule with its daughters, as the binary steps that the parser takes."""
    left, *rest = daughters
    for count, right in enumerate(rest[:-1], 2):
        yield step_name(rule, count), left, right
        left = step_name(rule, count)
    yield rule, left, *rest[-1:]


def _count_parts(items: list[bytes]) -> int:
    return max(1, math.ceil(len(items) / _SAMPLES))


def _part(items: list[bytes], number: int) -> list[bytes]:
    """Each part is evenly spaced."""
    return items[number :: _count_parts(items)]


def _train_classifier(
    name: str, worker: _core.Worker, trees: list[bytes], stage: Stage
) -> Sections:
    """Train the classifier of a strategy that has no guiding forest, on tree examples."""
    options, section = strategies.options(name), f"weights/{name}"
    if options.scoring.templates == Templates.NINOMIYA:
        weights = fit_maxent(
            _MAXENT, trees, lambda model, batch: model.learn_trees(worker, options, batch), stage
        )
        return {section: pack(weights)}
    model = _core.Perceptron(_PERCEPTRON.bits_for(trees), options.width)
    for _ in epochs(_PERCEPTRON, trees, lambda b: model.learn_trees(worker, options, b), stage):
        pass
    return {section: pack(quantize(model.weights(), _PERCEPTRON.levels))}


def _add_svm(
    labels: NDArray[np.uint32], features: NDArray[np.uint32], table: NDArray[np.float64]
) -> None:
    """Fit a Crammer–Singer SVM, and add its weights to a table, hashed as other models' are."""
    from scipy import sparse
    from sklearn.svm import LinearSVC

    keys, columns, uses = np.unique(features, return_inverse=True, return_counts=True)
    most = _SVM_WEIGHTS // len(np.unique(labels))
    kept = np.argsort(-uses, kind="stable")[: np.clip(np.sum(uses >= _FEATURE_USES), 1, most)]
    starts = np.arange(0, features.size + 1, features.shape[1], dtype=np.int32)
    matrix = sparse.csr_matrix((np.ones(features.size), columns.ravel().astype(np.int32), starts))
    svm = LinearSVC(
        multi_class="crammer_singer",
        C=_SVM_C,
        tol=_SVM_TOLERANCE,
        fit_intercept=False,
        random_state=0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        svm.fit(matrix[:, kept], labels)
    # With only two classes there is one row, which is that of the second.
    for label, row in zip(svm.classes_[::-1], svm.coef_[::-1], strict=False):
        used = np.flatnonzero(row)
        np.add.at(table, (keys[kept[used]] + np.uint32(label)) % len(table), row[used])


def objective(
    weights: NDArray[np.float64], likelihood: _core.Likelihood, model: Semantic
) -> tuple[float, NDArray[np.float64]]:
    """Return minus the log posterior under a Gaussian prior, and its gradient."""
    gradient = weights / _PRIOR_VARIANCE
    prior = float(np.sum(weights * gradient)) / 2
    return prior + likelihood.add_gradient(model, weights, gradient), gradient


def _train_forest(name: str, model: Semantic, forests: list[bytes], stage: Stage) -> Sections:
    """Estimate a model of semantics by L-BFGS (Miyao and Tsujii 2003, section 4)."""
    from scipy.optimize import minimize

    stage.expect(_FOREST.epochs)
    found = minimize(
        objective,
        np.zeros(1 << _FOREST.bits_for(forests)),
        (_core.Likelihood(forests), model),
        "L-BFGS-B",
        jac=True,
        callback=lambda _: stage.advance(),
        options={"maxiter": _FOREST.epochs, "maxcor": 6},
    )
    stage.say(f"{found.nit} iterations")
    return {f"weights/{name}": _packed(found.x, _FOREST)}


def _packed(table: NDArray[np.float64], schedule: Schedule) -> Section:
    padded = np.pad(table, (0, layout.ROW_PADDING)).astype(np.float32)
    return pack(quantize(padded.tobytes(), schedule.levels))
