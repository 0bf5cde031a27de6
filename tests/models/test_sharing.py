"""A parser in other people's programs: copied, sent to other processes, and left idle."""

import copy
import multiprocessing
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from warnings import filters

import pytest
from support import scrambled, sentences

import headway
from headway.models import workers
from headway.models.model import Model

TEXTS = [*sentences(5), *scrambled(5)]


def read_fully(parser, text):
    result = parser.parse(text, labels=True)
    assert result.mrs.rels
    assert result.derivation.terminals()
    assert result.relations is not None
    return result


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_parsers_and_results_are_copied(small, trained, trained_file, duplicate):
    rooted = headway.load(trained_file, roots=["root-np"])
    for parser in (small, trained, rooted):
        for text in [*TEXTS, "the dog"]:
            result = read_fully(parser, text)
            assert duplicate(parser).parse(text, labels=True) == result == duplicate(result)
            assert duplicate(result).mrs == result.mrs


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes(trained, method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        found = pool.map_async(trained.parse, TEXTS).get(60)
        sent_back = pool.map_async(copy.copy, [read_fully(trained, TEXTS[0])]).get(60)
    assert found == list(trained.pipe(TEXTS))
    assert sent_back[0].mrs == found[0].mrs


def test_a_model_that_changed_since_it_was_pickled_is_refused(small_file, trained_file, tmp_path):
    path = tmp_path / "model.hw"
    path.write_bytes(small_file.read_bytes())
    pickled = pickle.dumps(headway.load(path))
    path.unlink()
    path.write_bytes(trained_file.read_bytes())
    with pytest.raises(headway.ModelError, match="changed"):
        pickle.loads(pickled)


@pytest.mark.filterwarnings("error")
def test_relations_neither_warn_nor_touch_the_warning_filters(trained):
    before = list(filters)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda r: r.relations, trained.pipe(scrambled(200))))
    assert any(found)
    assert filters == before


def test_idle_workers_are_freed(trained_file, monkeypatch):
    model = Model.open(trained_file)
    list(headway.Parser(model).pipe(sentences(200), jobs=4))
    assert len(model.workers) == 1

    monkeypatch.setattr(workers, "IDLE_SECONDS", 0.01)
    monkeypatch.setattr(workers, "WATCHED_BYTES", 0)
    headway.Parser(model).parse("Kim slept")
    deadline = time.monotonic() + 30
    while len(model.workers) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert len(model.workers) == 0
