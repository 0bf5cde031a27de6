import matrix
import pytest
from support import SHARED

GRAMMARS = sorted(path.parent.name for path in SHARED.glob("matrix/*/gold")) or ["any"]


@pytest.mark.parametrize("name", GRAMMARS)
def test_the_chart_parser_gives_the_gold_readings(shared, name):
    assert list(matrix.matrix_differences(shared / "matrix" / name)) == []


def test_indra_has_as_many_readings_as_in_ace(shared):
    assert list(matrix.indra_differences(shared / "indra")) == []
