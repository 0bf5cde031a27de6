import pytest
from hypothesis import settings
from support import compiled, preferred, sentences, small_grammar, write_profile

import headway
from headway.training.stages import Plan, train

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# These need a real grammar, PyTorch, a browser or an emulator, or they start many processes.
SLOW = (
    *("real/", "portability/", "released/", "integrations/", "test_manual.py"),
    *("cli/test_ace.py", "cli/test_cluster.py", "cli/test_pages.py", "cli/test_resume.py"),
    *("supertag/test_network.py", "teaching/test_distillation.py"),
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def small_model(tmp_path_factory):
    return compiled(small_grammar(tmp_path_factory.mktemp("grammar")))


@pytest.fixture(scope="session")
def small(small_model):
    """A parser with the small grammar and no weights."""
    return headway.Parser(small_model)


@pytest.fixture(scope="session")
def small_file(small_model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "small.hw"
    small_model.store.save(path)
    return path


@pytest.fixture(scope="session")
def profile(small, tmp_path_factory):
    best = ((r.text, preferred(r)) for r in small.pipe(sentences(400), n=0))
    items = [(text, analysis.udf, analysis.simplemrs) for text, analysis in best]
    return write_profile(tmp_path_factory.mktemp("treebank") / "gold", items)


@pytest.fixture(scope="session")
def trained_file(small_file, profile):
    path = small_file.with_name("trained.hw")
    train(small_file, [profile], path)
    return path


@pytest.fixture(scope="session")
def trained(trained_file):
    return headway.load(trained_file)


@pytest.fixture(scope="session")
def versatile_file(trained_file, profile):
    """The trained model, with the weights of every strategy."""
    path = trained_file.with_name("versatile.hw")
    train(trained_file, [profile], path, plan=Plan(["all"]))
    return path


@pytest.fixture(scope="session")
def versatile(versatile_file):
    return headway.load(versatile_file)
