"""A model of format 1 with no token structures, and compressed as the shipped ones are."""

import json
from pathlib import Path

import pytest

import headway
from headway.store.file import Store

STORED = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("mapped", [False, True])
def test_it_gives_the_stored_analyses(mapped, tmp_path):
    path = STORED / "plain.hw"
    if mapped:
        Store.open(path).save(path := tmp_path / "plain.hw")
    parser = headway.load(path)
    for line in (STORED / "plain.jsonl").read_text(encoding="utf-8").splitlines():
        stored = json.loads(line)
        found = parser.parse(stored["text"], n=2, strategy=stored["strategy"]).analyses
        assert [[a.udf, a.simplemrs] for a in found] == [a[:2] for a in stored["analyses"]]
        scores = [a[2] for a in stored["analyses"]]
        assert [a.score for a in found] == pytest.approx(scores, abs=0.01)
