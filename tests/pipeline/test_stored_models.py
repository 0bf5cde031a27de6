"""A model of each released format version opens, and parses as it did when it was stored."""

import json
from pathlib import Path

import pytest

import headway
from headway.grammar.store import FORMAT_VERSION, Store

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("mapped", [False, True])
def test_it_gives_the_stored_analyses(version, mapped, tmp_path):
    path = DATA / f"format-{version}.hw"
    if mapped:
        Store.open(path).save(path := tmp_path / "plain.hw")
    parser = headway.load(path)
    for line in (DATA / f"format-{version}.jsonl").read_text(encoding="utf-8").splitlines():
        stored = json.loads(line)
        found = parser.parse(stored["text"], n=2, strategy=stored["strategy"]).analyses
        assert [[a.udf, a.simplemrs] for a in found] == [a[:2] for a in stored["analyses"]]
        scores = [a[2] for a in stored["analyses"]]
        assert [a.score for a in found] == pytest.approx(scores, abs=0.01)
