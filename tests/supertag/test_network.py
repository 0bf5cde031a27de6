import numpy as np
import pytest
from support import needs, preferred, sentences

import headway
from headway import _core
from headway.learning.dense import quantize_layer
from headway.models.model import Model
from headway.store.file import Store
from headway.store.packing import pack
from headway.supertag.network import Shape, read_parameters
from headway.training.network_examples import Batch, Example
from headway.training.stages import Plan, train
from headway.treebank.profiles import read_gold


@pytest.mark.parametrize("seed", range(20))
def test_every_kernel_gives_the_portable_result_to_the_last_bit(seed):
    generator = np.random.default_rng(seed)
    rows, columns, count = generator.integers(1, 70), 4 * generator.integers(1, 70), 1 + seed % 7
    matrix, inputs = (generator.normal(size=(n, columns)).astype("f4") for n in (rows, count))
    if seed % 3 == 0:  # The largest products, where sums of sixteen bits would overflow first.
        matrix, inputs = np.sign(matrix), np.abs(np.sign(inputs))
    biases = generator.normal(size=rows).astype("f4")
    layer, given = pack(quantize_layer(matrix, biases)), inputs.tobytes()
    results = {_core.apply_dense(layer, kernel, given) for kernel in _core.usable_kernels()}
    assert results == {_core.apply_dense(layer, _core.Kernel.PORTABLE, given)}
    found = np.frombuffer(results.pop(), "f4").reshape(count, rows)
    assert found == pytest.approx(inputs @ matrix.T + biases, abs=0.08 * columns**0.5)


def test_without_pytorch_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr("headway.training.stages.find_spec", lambda _: None)
    with pytest.raises(headway.HeadwayError, match=r"\[network\]"):
        Plan(network=True)


@pytest.fixture(scope="module")
def networks(small_file, profile, tmp_path_factory):
    """A trained model, and its network in PyTorch."""
    needs("torch")
    from headway.training import network_training

    made, fit = [], network_training.fit
    path = tmp_path_factory.mktemp("network") / "model.hw"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_training, "SHAPE", Shape(24, 2, 24, 48, 16, 16, 8))
        patch.setattr(network_training, "fit", lambda n, *rest: made.append(n) or fit(n, *rest))
        train(small_file, [profile], path, plan=Plan(network=True))
    return path, made[0]


def test_the_core_computes_what_pytorch_does(networks, profile):
    """Each output is compared in its own place, under the weights of `network.cpp`."""
    path, network = networks
    model, spreads = Model.open(path), np.zeros(3)
    for gold in list(read_gold(profile))[:30]:
        with model.worker() as worker:
            example = _core.lattice_example(worker, gold.words(), gold.tree()[1])[0]
        batch = Batch([Example.decode(example, [])], network.known)
        count = batch.shape[1]
        queries, *pointers, splits, edges = (part.detach() for part in network(batch))
        supertags = network.supertags(batch, queries).detach().numpy()

        splits, edges = splits.numpy(), edges.numpy().reshape(count, 2, -1)
        at_split = 0.7 * (splits.max(axis=1, keepdims=True) - splits)
        rules = np.concatenate([at_split[:, None], 0.25 * np.maximum(0, -edges)], axis=1)

        reaches = np.zeros((count, count))
        for parts, direction in ((pointers[:3], -1), (pointers[3:], 1)):
            scores = network.pointers(batch, tuple(parts), direction).numpy()[1:-1]
            costs = 0.6 * (scores.max(axis=1, keepdims=True) - scores)
            reaches[1:-1] += np.where(scores > -1e8, costs, 0)

        found = [np.frombuffer(part, "f4") for part in _core.estimates(model.core, example)]
        # The core has one more label, for rules that training never met.
        found[1] = found[1].reshape(count, 3, -1)[:, :, :-1]
        for own, wanted in zip(found, (supertags, rules, reaches), strict=True):
            # Rounding to eight bits makes errors in proportion to the largest score.
            assert np.abs(own.ravel() - wanted.ravel()).max() < 0.1 + 0.03 * np.ptp(wanted)
        spreads = np.maximum(spreads, [np.ptp(part) for part in found])
    assert spreads.min() > 2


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
    other = type(network)(network.known, 1, network.shape)
    other.start_from(read_parameters(Store.open(path).sections["weights/network"]).encoder())
    for name, values in network.state_dict().items():
        if name.startswith(("inputs", "layers", "hidden")):
            difference = (other.state_dict()[name] - values)[1:].abs().max()
            assert difference < 0.03 * values.abs().max(), name


def test_the_reranker_mends_what_pytorch_left_unlearnt(small_file, profile, small, tmp_path):
    """These networks are never fitted, so all that is right is the reranker's doing."""
    needs("torch")
    from headway.training import network_training

    seen = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_training, "SHAPE", Shape(8, 1, 8, 8, 8, 8, 8))
        patch.setattr(
            network_training,
            "fit",
            lambda _, epochs, stage: seen.append(sum(batch.shape[0] for batch in epochs[0])),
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
