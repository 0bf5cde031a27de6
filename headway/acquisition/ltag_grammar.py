"""Writes elementary trees as TDL, for the types of `artifacts/ltag/`."""

from collections import Counter
from typing import NamedTuple

from headway.acquisition.lexicalized import ROLES, relation
from headway.formalisms.derivations import template_name
from headway.formalisms.ltag import FEET, GAPPED, UNARY, Elementary, Kind, Level, labelled
from headway.training.samples import Sample

_TYPES = {
    Kind.LEFT: "left-slot",
    Kind.FILLER: "left-slot",
    Kind.RIGHT: "right-slot",
    Kind.LEFT_FOOT: "left-foot",
    Kind.RIGHT_FOOT: "right-foot",
    Kind.TRACE: "no-sister",
    Kind.NOTHING: "no-sister",
}
_PLACES = {"own": "SEM.HOOK", "subject": "SEM.SUBJ", "gap": "SEM.GAP"}


class Anchored(NamedTuple):
    tree: Elementary
    is_empty: bool

    @property
    def name(self) -> str:
        return template_name(self.tree.name, self.is_empty)

    def tdl(self) -> str:
        linking = _Linking(self.tree, self.is_empty)
        roles = {} if self.is_empty else dict(zip(ROLES, linking.arguments(), strict=False))
        hooks = [linking.own, *linking.levels]
        uses = Counter(linking.find(name) for part in hooks for name in part.values())
        indexed = set(roles.values())

        def describe(part: dict[str, str]) -> list[str]:
            found = []
            for path, name in ((path, linking.find(name)) for path, name in part.items()):
                found += [f"{path} #{name}"] * (uses[name] > 1)
                found += [f"{path}.ARG0 #{name}-index"] * (name in indexed)
                indexed.discard(name)
            return found

        parts = [*_node("", self.tree.bottom, self._root), *describe(linking.own)]
        levels = ",\n           ".join(
            f"{_TYPES[level.kind]} & [ {', '.join(_level(level) + describe(part))} ]"
            for level, part in zip(self.tree.levels, linking.levels, strict=True)
        )
        parts.append(f"TODO < {levels} >")
        if not self.is_empty:
            parts.append(relation(self.tree.part, {r: f"#{n}-index" for r, n in roles.items()}))
        kind = "empty-word" if self.is_empty else "content-word"
        return f"{self.name} := {kind} &\n  [ " + ",\n    ".join(parts) + " ].\n"

    @property
    def _root(self) -> str:
        return self.tree.label(len(self.tree.levels))


def root(sample: Sample) -> str:
    return str(labelled(sample.derivation())[0]).lower().partition("/")[0]


def _node(path: str, label: str, root: str) -> list[str]:
    return [
        f"{path}CAT cat_{label.removesuffix(GAPPED)}",
        f"{path}GAPPED {'+' if GAPPED in root else '-'}",
    ]


def _level(level: Level) -> list[str]:
    sister = [] if level.kind in UNARY else _node("SISTER.", level.sister, level.sister)
    # Adjunction takes no notice of gaps.
    sister = sister[:1] if level.kind in FEET else sister
    return [f"MOTHER cat_{level.mother.removesuffix(GAPPED)}", *sister]


class _Linking:
    """Says which hooks of a tree are one, by its shape. Each part maps paths to names of hooks."""

    def __init__(self, tree: Elementary, is_empty: bool) -> None:
        self.own = {path: name for name, path in _PLACES.items()}
        self.levels: list[dict[str, str]] = []
        self._tree, self._is_empty = tree, is_empty
        self._same: dict[str, str] = {}
        self._arguments = ["subject"] * (tree.part in ("v", "a", "p"))
        self._arguments += ["gap"] * (GAPPED in tree.bottom)
        self._controller = "subject"
        for height, level in enumerate(tree.levels):
            self.levels.append(self._link(level, tree.label(height), f"sister{height}"))

    def find(self, name: str) -> str:
        return self.find(self._same[name]) if name in self._same else name

    def arguments(self) -> list[str]:
        return list(dict.fromkeys(map(self.find, self._arguments)))

    def _equate(self, a: str, b: str) -> None:
        if self.find(a) != self.find(b):
            self._same[self.find(a)] = self.find(b)

    def _link(self, level: Level, below: str, name: str) -> dict[str, str]:
        if level.kind is Kind.TRACE:
            self._equate("gap", "subject")
        if level.kind in UNARY:
            return {}
        hooks = {"SISTER.SEM.HOOK": name}
        if level.kind in FEET:
            return hooks | self._link_foot(level.sister, below, name)
        if level.kind is not Kind.RIGHT:
            self._equate(name, "gap" if level.kind is Kind.FILLER else "subject")
            self._arguments += [name] * (level.kind is Kind.LEFT)
            return hooks
        sister = level.sister.removesuffix(GAPPED)
        if self._is_empty and self.find("own") == "own":
            self._equate("own", name)
        self._arguments.append(name)
        if GAPPED in level.sister:
            hooks["SISTER.SEM.GAP"] = "gap"
        elif GAPPED in level.mother and GAPPED not in below:
            self._arguments.append("gap")
        is_passed_on = self._is_empty or self._tree.part == "conj"
        if sister in ("vp", "ap") or (sister in ("v", "pp") and is_passed_on):
            hooks["SISTER.SEM.SUBJ"] = self._controller
        self._controller = name if sister == "np" and self._tree.part == "v" else self._controller
        return hooks

    def _link_foot(self, foot: str, below: str, name: str) -> dict[str, str]:
        """`UP` is what the phrase stands for after the adjunction."""
        if self._tree.part == "conj":
            self._arguments.insert(0, name)
            return {"UP": "own", "SISTER.SEM.SUBJ": "subject", "SISTER.SEM.GAP": "gap"}
        has_gap = GAPPED in below or any(level.kind is Kind.FILLER for level in self._tree.levels)
        if foot == "np" and self._tree.part == "v" and (has_gap or below == "vp"):
            self._equate(name, "gap" if has_gap else "subject")
            return {"UP": name}
        self._arguments.append(name)
        return {"UP": name} | ({"SISTER.SEM.SUBJ": "subject"} if below == foot == "vp" else {})
