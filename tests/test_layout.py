import re
from pathlib import Path

ROOMS = ["grammar", "lexical", "approx", "supertag", "guide", "pipeline", "treebank", "cli"]
PACKAGE = Path(__file__).parents[1] / "headway"


def test_imports_point_from_cli_towards_grammar():
    checked = 0
    for level, room in enumerate(ROOMS):
        for path in (PACKAGE / room).glob("*.*"):
            pattern = r'^\s*(?:from |import |#include ")headway[./](\w+)'
            for used in re.findall(pattern, path.read_text(encoding="utf-8"), re.MULTILINE):
                assert used not in ROOMS[level + 1 :], f"{path} uses {used}"
                checked += 1
    assert checked > 100


def test_shipped_artifacts_stay_under_40_mb():
    files = [path for path in (PACKAGE.parent / "artifacts").rglob("*") if path.is_file()]
    assert 0 < sum(path.stat().st_size for path in files) <= 40_000_000
