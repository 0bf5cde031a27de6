"""The package's layout, as docs/architecture.md states it."""

import ast
import re
from pathlib import Path

import networkx as nx
import pytest

PACKAGE = Path(__file__).parents[1] / "headway"
# Each may import only from those before it. The names with no folder are the public API.
LAYERS = [
    *(
        "support",
        "store",
        "learning",
        "unification",
        "grammar",
        "semantics",
        "formalisms",
        "drawing",
    ),
    *("lexical", "approx", "supertag", "neural", "guide", "generation", "pipeline"),
    *("propositions", "rewriting", "models"),
    *("sentences", "results", "realizations", "incremental", "_requests", "_rewriter"),
    *("parser", "treebank", "output", "workbench", "explanation"),
    *(
        "training",
        "teaching",
        "acquisition",
        "evaluation",
        "readers",
        "batches",
        "tasks",
    ),
    *("__init__", "integrations", "cli", "__main__"),
]
API = {
    "__init__",
    "sentences",
    "results",
    "realizations",
    "incremental",
    "parser",
    "explanation",
    "tasks",
}
MOST_MODULES = 16


def python_imports(path):
    """Yield the files of the package that a module imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for top, *parts in (name.split(".") for name in names):
            if top == "headway" and parts != ["_core"] and parts[:1] != ["_core"]:
                files = ("/".join(parts[:end]) + ".py" for end in range(len(parts), 0, -1))
                yield next((file for file in files if (PACKAGE / file).is_file()), "__init__.py")


@pytest.fixture(scope="module")
def imports():
    """A graph of all the source files, with an edge to each file that one imports or includes."""
    graph = nx.DiGraph()
    for path in PACKAGE.rglob("*"):
        if path.suffix == ".py":
            used = python_imports(path)
        elif path.suffix in (".h", ".cpp") and path.name != "core.cpp":
            used = re.findall(r'#include "headway/([^"]+)"', path.read_text(encoding="utf-8"))
        else:
            continue
        graph.add_edges_from((path.relative_to(PACKAGE).as_posix(), other) for other in used)
    assert graph.number_of_edges() > 400
    return graph


def layer(file):
    return file.partition("/")[0].removesuffix(".py")


def test_imports_point_to_earlier_layers(imports):
    wrong = [(a, b) for a, b in imports.edges if LAYERS.index(layer(a)) < LAYERS.index(layer(b))]
    assert wrong == []


def test_no_files_import_each_other_in_a_circle(imports):
    assert [part for part in nx.strongly_connected_components(imports) if len(part) > 1] == []


def test_commands_and_integrations_reach_the_engine_only_through_the_api(imports):
    allowed = API | {"support", "drawing", "output", "workbench", "readers", "batches"}
    allowed |= {"integrations", "cli"}
    for file in (file for file in imports if layer(file) in ("cli", "integrations")):
        assert set(map(layer, imports.successors(file))) <= allowed, file
        nodes = ast.walk(ast.parse((PACKAGE / file).read_text(encoding="utf-8")))
        private = [
            ast.unparse(node)
            for node in nodes
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
        ]
        assert [name for name in private if not name.startswith("self.")] == [], file


def test_no_folder_has_too_many_modules():
    for folder in [PACKAGE, *(path.parent for path in PACKAGE.rglob("*/__init__.py"))]:
        modules = {path.stem for path in folder.iterdir() if path.suffix in (".py", ".h", ".cpp")}
        assert len(modules - {"__init__"}) <= MOST_MODULES, folder


def test_shipped_artifacts_stay_under_75_mb():
    files = [path for path in (PACKAGE.parent / "artifacts").rglob("*") if path.is_file()]
    assert 0 < sum(path.stat().st_size for path in files) <= 75_000_000
