"""The examples in the manual run, and its links lead somewhere."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import everything
import pytest
from support import small_grammar

import headway

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "artifacts/README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page):
    """Blocks marked `console` need a network or data that is not here."""
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    small_grammar(tmp_path / "grammar")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
        else:
            done = subprocess.run(
                ["bash", "-eo", "pipefail", "-c", code], capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert heading in [title.lower().replace(" ", "-") for title in titles], heading


def public_functions():
    for value in (getattr(headway, name) for name in headway.__all__):
        if inspect.isfunction(value):
            yield value
    members = (f for name, f in vars(headway.Parser).items() if not name.startswith("_"))
    yield from (getattr(member, "fget", member) for member in members)


def test_each_public_function_has_an_example_that_runs(profile, tmp_path, monkeypatch):
    small_grammar(tmp_path / "grammar")
    shutil.copytree(profile, tmp_path / "gold")
    monkeypatch.chdir(tmp_path)
    headway.compile("grammar/config.tdl", "grammar.hw")
    runner = doctest.DocTestRunner()
    for value in (
        headway,
        headway.Result,
        headway.Proposition,
        headway.IncrementalParse,
        *public_functions(),
    ):
        text, name = inspect.getdoc(value), value.__name__
        test = doctest.DocTestParser().get_doctest(text, {"headway": headway}, name, None, None)
        assert test.examples, name
        assert runner.run(test).failed == 0, name


def test_one_command_measures_each_section_of_the_benchmarks(tmp_path):
    page = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    assert {*everything.SECTIONS, *everything.UNMEASURED} == set(
        re.findall(r"^## (.*)", page, re.M)
    )
    commands = ["echo first >> log", "test -e mended", "echo last >> log"]
    assert not everything.run("A table", commands, tmp_path, dict(os.environ))
    (tmp_path / "mended").touch()
    assert everything.run("A table", commands, tmp_path, dict(os.environ))
    assert (tmp_path / "log").read_text().split() == ["first", "last"]
