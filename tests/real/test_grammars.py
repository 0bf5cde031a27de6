"""Real grammars of other languages compile unedited, and agree with ACE."""

import grammars
import pytest

import headway
from headway.models.model import Model

pytestmark = pytest.mark.filterwarnings("ignore::headway.GrammarWarning")


@pytest.mark.parametrize("name", grammars.CONFIGS)
def test_readings_and_gold_trees(shared, tmp_path, name):
    folder = shared / "grammars" / name
    model = grammars.compile_model(folder, tmp_path)
    assert list(grammars.reading_differences(folder, model)) == []
    if name == "porgram":
        assert len(grammars.replayable(Model.open(model), grammars.golds(folder))) == 132
    if name == "zhong":
        assert headway.load(model).parse("我 七点半 起床 。", strict=True).status == "parsed"
