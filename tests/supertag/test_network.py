from copy import deepcopy

import numpy as np
import pytest
from scipy.special import logsumexp
from support import needs, preferred, sentences

import headway
from headway import _core
from headway.learning.dense import quantize_layer
from headway.models.model import Model
from headway.neural.batches import Example, Vocabularies, Vocabulary
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import pack, unpack
from headway.supertag.network import COST_OF_A_NAT, HeadSizes, Shape, read_encoder
from headway.teaching import recipe
from headway.training.samples import Sample
from headway.training.stages import Plan, train
from headway.treebank.udf import read_udf, shape


@pytest.mark.parametrize("is_narrow", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_every_kernel_gives_the_portable_result_to_the_last_bit(seed, is_narrow):
    generator = np.random.default_rng(seed)
    rows, columns, count = generator.integers(1, 70), 4 * generator.integers(1, 70), 1 + seed % 7
    matrix, inputs = (generator.normal(size=(n, columns)).astype("f4") for n in (rows, count))
    if seed % 3 == 0:  # The largest products, where sums of sixteen bits would overflow first.
        matrix, inputs = np.sign(matrix), np.abs(np.sign(inputs))
    if is_narrow:  # The largest sum.
        inputs[0] = matrix[0]
    biases = generator.normal(size=rows).astype("f4")
    layer = pack(quantize_layer(matrix, biases, is_narrow))._replace(version=2)
    given = inputs.tobytes()
    results = {_core.apply_dense(layer, kernel, given) for kernel in _core.usable_kernels()}
    assert results == {_core.apply_dense(layer, _core.Kernel.PORTABLE, given)}
    found = np.frombuffer(results.pop(), "f4").reshape(count, rows)
    # A narrow layer's steps grow with the root of its columns. Equal inputs all round one way.
    error = 0.08 * columns**0.5 + is_narrow * 0.04 * columns
    assert found == pytest.approx(inputs @ matrix.T + biases, abs=error, rel=0.1 * is_narrow)


def test_without_pytorch_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr("headway.training.stages.find_spec", lambda _: None)
    with pytest.raises(headway.HeadwayError, match=r"\[network\]"):
        Plan(network=True)


SMALL = Shape(24, 2, 24, HeadSizes(48, 16, 16, 16, 16))


@pytest.fixture(scope="module")
def networks(small_file, profile, tmp_path_factory):
    """A trained model, and its network in PyTorch."""
    needs("torch")
    from headway.training import network_training

    made, descend = [], network_training.descend
    path = tmp_path_factory.mktemp("network") / "model.hw"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_training, "SHAPE", SMALL)
        patch.setattr(network_training, "descend", lambda n, *a: made.append(n) or descend(n, *a))
        train(small_file, [profile], path, dev=[profile], plan=Plan(network=True))
    return path, made[0]


def scored_trees(model, options, text, scores=None):
    """Return the score of each of a sentence's analyses."""
    with model.worker() as worker:
        found = worker.parse(options, text, scores=scores).analyses
    return {shape_of(analysis.derivation): analysis.score for analysis in found}


def shape_of(udf):
    return tuple(shape(read_udf(udf, False)[1]))


def lattice_of(model, text):
    options = model.options("guided")
    options.stop = _core.Stop.AFTER_LATTICE
    with model.worker() as worker:
        return Example.decode(worker.parse(options, text).example)


@pytest.fixture(scope="module")
def exhaustive(networks):
    """The model, and options that list every analysis with its cost."""
    model = Model.open(networks[0])
    options = model.options("chart")
    options.results = 0
    return model, options


def test_the_core_computes_what_pytorch_does(networks, exhaustive):
    """Both scorers' costs pass through one interface, and differ only by rounding."""
    model, options = exhaustive
    spread = 0
    # The network has no vector for "watch", and so reads its characters.
    for text in [*sentences(30, seed=3), "the dogs watch Kim in the park"]:
        ((_, scores),) = networks[1].score([lattice_of(model, text)])
        own, wanted = (scored_trees(model, options, text, given) for given in (None, scores))
        assert own == pytest.approx(wanted, abs=0.5, rel=0.1), text
        spread = max(spread, np.ptp(list(own.values())))
    assert spread > 10


def test_pytorch_trains_over_just_the_costs_that_the_chart_uses(networks, exhaustive, monkeypatch):
    """The loss of each analysis as the gold tree, against its share of all that there are."""
    import torch

    from headway.training.whole_trees import global_loss, gold_forests

    (model, options), heads = exhaustive, networks[1].heads
    wide = strategies.forest_options()
    wide.passes, wide.margin = [_core.Pass(work=10**8)], 1e6
    monkeypatch.setitem(heads._buffers, "mixing", torch.linspace(0.1, 0.3, len(heads.mixing)))
    most = 0
    for text in sentences(15, seed=4):
        batch, rows = networks[1].read([lattice_of(model, text)])
        with model.worker() as worker:
            outcome = worker.parse(options, text, scores=heads.scores(batch, rows)[0])
        scores = np.array([analysis.score for analysis in outcome.analyses]) / COST_OF_A_NAT
        for analysis, wanted in zip(outcome.analyses, logsumexp(scores) - scores, strict=True):
            sample = Sample(text, outcome.words, *read_udf(analysis.derivation, False)).encode()
            forests = gold_forests(model, wide, heads, batch, rows, [sample], 1)
            assert global_loss(forests, heads.mixing).item() == pytest.approx(wanted, abs=0.02)
        most = max(most, len(scores))
    assert most > 4


def test_scores_of_pytorch_for_another_lattice_are_refused(networks, exhaustive):
    ((_, scores),) = networks[1].score([lattice_of(exhaustive[0], "Kim slept")])
    with pytest.raises(ValueError, match="do not fit"):
        scored_trees(*exhaustive, "Kim saw Sandy", scores)


def test_pytorch_teaches_it_the_treebanks_preferences(networks, small):
    sections = Store.open(networks[0]).sections
    del sections["weights/parser"], sections["weights/reranker"], sections["weights/supertags"]
    parser, texts = headway.Parser(Model(Store({}, sections))), sentences(60, seed=6)
    right = sum(
        parser.parse(t, strategy="guided").analyses[0].udf == preferred(small.parse(t, n=0)).udf
        for t in texts
    )
    assert right >= 54


def test_pytorch_can_start_from_a_stored_network(networks):
    path, network = networks
    other = type(network)(network.shape, network.known, 0)
    other.start_from(
        read_encoder(unpack(layout.Network, Store.open(path).sections["weights/network"]))
    )
    for name, values in network.state_dict().items():
        if name.startswith(("inputs", "layers")):
            difference = (other.state_dict()[name] - values)[1:].abs().max()
            assert difference < 0.03 * values.abs().max(), name


@pytest.mark.parametrize("attachments", [0, 0.1])
def test_a_student_with_more_keys_inherits_all_the_scores(networks, exhaustive, attachments):
    from headway.teaching.inheritance import Inheritance
    from headway.teaching.student import new_student

    (model, options), parent = exhaustive, deepcopy(networks[1])
    parent.heads.mixing[3] = attachments
    more = (Vocabulary(np.insert(own.keys, 0, 1)) for own in parent.known)
    settings = recipe.Student(**dict(zip(HeadSizes._fields[:-1], SMALL.heads, strict=False)))
    student = new_student(
        settings, Vocabularies(*more), {1: 0.0}, Inheritance.read(parent.pack())
    ).eval()
    assert student.heads.uses_attachments() == bool(attachments)
    for text in sentences(15, seed=3):
        own, wanted = (
            scored_trees(model, options, text, dict(scorer.score([lattice_of(model, text)]))[0])
            for scorer in (student, parent)
        )
        assert own == pytest.approx(wanted, abs=0.5, rel=0.1), text


def test_the_reranker_mends_what_pytorch_left_unlearnt(small_file, profile, small, tmp_path):
    """These networks are never fitted, so all that is right is the reranker's doing."""
    needs("torch")
    from headway.training import network_training

    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_training, "SHAPE", Shape(8, 1, 8, HeadSizes(8, 8, 8, 8, 8)))
        patch.setattr(
            network_training,
            "descend",
            lambda _, course, *rest: seen.append(len(course.epochs[0].lattices)),
        )
        train(small_file, [profile], tmp_path / "model.hw", plan=Plan(network=True))
    whole, first, second = seen
    assert first + second == whole

    def right(sections):
        parser, texts = headway.Parser(Model(Store({}, sections))), sentences(60, seed=6)
        found = (parser.parse(text, strategy="guided", preset="accurate") for text in texts)
        return sum(r.analyses[0].udf == preferred(small.parse(r.text, n=0)).udf for r in found)

    sections = Store.open(tmp_path / "model.hw").sections
    del sections["weights/parser"]
    with_reranker = right(sections)
    del sections["weights/reranker"]
    assert with_reranker >= 50 and right(sections) < with_reranker - 5
