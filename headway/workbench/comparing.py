"""Compares two profiles of one test suite, such as those before and after a change."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from delphin import mrs

from headway.semantics.comparison import Semantics
from headway.treebank.profiles import Profile, read_table


class _Item(NamedTuple):
    id: str
    text: str
    well_formed: str  # As i-wf: 1 for yes, 0 for no, and 2 for an item that is not counted.
    readings: int
    milliseconds: int | None
    meanings: Sequence[str]
    error: str


def compare(old: Profile, new: Profile) -> dict[str, list[dict[str, Any]]]:
    before, after = list(_parsed(old)), list(_parsed(new))
    pairs, only_old, only_new = _paired(before, after)
    figures = _figures(before), _figures(after)
    unpaired = [("old", item) for item in only_old] + [("new", item) for item in only_new]
    return {
        "summary": [{"measure": k, "old": figures[0][k], "new": figures[1][k]} for k in figures[0]],
        "changes": list(filter(None, (_change(*pair) for pair in pairs))),
        "unpaired": [{"id": i.id, "only_in": side, "text": i.text} for side, i in unpaired],
    }


def _parsed(profile: Profile) -> Iterator[_Item]:
    """Yield the items that have been parsed. Of several parses, the last holds."""
    for part in profile.parts():
        parses = {row["i-id"]: row for row in read_table(part, "parse")}
        meanings: dict[str, list[str]] = defaultdict(list)
        for row in read_table(part, "result"):
            meanings[row["parse-id"]].append(row.get("mrs", ""))
        for row in read_table(part, "item"):
            if (parse := parses.get(row["i-id"])) is None:
                continue
            own, readings = meanings[parse["parse-id"]], parse.get("readings", "")
            count = int(readings) if readings.isdecimal() else len(own)
            # Only what the grammar licenses is a reading.
            if parse.get("comment") in ("repaired", "fragments"):
                own, count = [], 0
            total = parse.get("total", "")
            time = int(total) if total.isdecimal() else None
            text, error = row.get("i-input", ""), parse.get("error", "")
            yield _Item(row["i-id"], text, row.get("i-wf", "1"), count, time, own, error)


def _paired(
    before: list[_Item], after: list[_Item]
) -> tuple[list[tuple[_Item, _Item]], list[_Item], list[_Item]]:
    """Pair items by their text, since new ones may have moved the numbers of the rest."""
    waiting: dict[str, list[_Item]] = defaultdict(list)
    for item in before:
        waiting[item.text].append(item)
    pairs, only_new = [], []
    for item in after:
        if same := waiting[item.text]:
            at = next((n for n, other in enumerate(same) if other.id == item.id), 0)
            pairs.append((same.pop(at), item))
        else:
            only_new.append(item)
    return pairs, [item for rest in waiting.values() for item in rest], only_new


def _figures(items: list[_Item]) -> dict[str, float | None]:
    def mean(values: Sequence[float]) -> float | None:
        return round(sum(values) / len(values), 2) if values else None

    good = [item for item in items if item.well_formed not in ("0", "2")]
    bad = [item for item in items if item.well_formed == "0"]
    return {
        "items": len(items),
        "well-formed items": len(good),
        "ill-formed items": len(bad),
        "coverage, %": mean([100 * (item.readings > 0) for item in good]),
        "overgeneration, %": mean([100 * (item.readings > 0) for item in bad]),
        "readings of a parsed item": mean([item.readings for item in items if item.readings]),
        "ms for an item": mean([i.milliseconds for i in items if i.milliseconds is not None]),
    }


def _change(old: _Item, new: _Item) -> dict[str, Any] | None:
    lost, gained = _different(old.meanings, new.meanings)
    if old.readings == new.readings and not (lost or gained):
        return None
    readings = {"old_readings": old.readings, "new_readings": new.readings}
    counts = readings | {"mrs_lost": lost, "mrs_gained": gained}
    return {"id": new.id, **counts, "text": "*" * (new.well_formed == "0") + new.text}


def _different(old: Sequence[str], new: Sequence[str]) -> tuple[int, int]:
    """Count the MRSs that only one side has, whatever their variables are called."""
    before, after = Counter(old), Counter(new)
    sides = [
        [Semantics(text).mrs for text in own.elements()] for own in (before - after, after - before)
    ]
    readable = ([_anchored(own) for own in side if own is not None] for side in sides)
    _, shared, _ = mrs.compare_bags(*readable)
    return len(sides[0]) - shared, len(sides[1]) - shared


def _anchored(semantics: Any) -> Any:
    """PyDelphin's test of isomorphism would overlook a change of the top or the index."""
    anchored = copy.copy(semantics)
    ends = (("top", semantics.top), ("index", semantics.index))
    anchored.icons = [*semantics.icons, *(mrs.ICons(v, name, v) for name, v in ends if v)]
    return anchored
