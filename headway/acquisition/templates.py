"""HPSG lexical templates: a word's valence, and how its relation is linked to it."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from headway.acquisition.tree import VERBS, Hook, Word

_ROLES = ("ARG1", "ARG2", "ARG3", "ARG4")
_OWN = -1  # In place of a slot's number: the word's own relation.


class Demand(NamedTuple):
    """A phrase that a word must combine with, as one tree has it."""

    feature: str  # SUBJ, COMPS, SPEC, MOD or REL.
    category: str
    hook: Hook
    tokens: range = range(0)
    lacks_subject: bool = False


@dataclass(frozen=True)
class Slot:
    feature: str
    category: str
    role: str | None = None  # That the phrase has in the word's relation.
    lacks_subject: bool = False
    controller: int | None = None  # The slot that is the phrase's missing subject.


@dataclass(frozen=True)
class Template:
    kind: str  # One of the types of word in `signs.tdl`.
    category: str
    slots: tuple[Slot, ...]
    side: str | None = None  # Of what it modifies.
    key: int | None = None  # The slot whose relation an empty word passes on.

    @property
    def name(self) -> str:
        """For example `finite_subj-noun-1_comp-infinitive-2-by0_le`, for `tried`."""
        return _name(self)

    def tdl(self) -> str:
        key = [f'PRED "{self._predicate()}"'] if self.kind != "empty-word" else []
        key += [f"{s.role} #{s.role.lower()}" for s in self.slots if s.role]
        key += ["ARG0 #host"] * any(map(self._is_loose, range(len(self.slots))))
        own = f"#key{self.key}" if self.key is not None else "#own"
        has_specifier = self.category == "noun" and all(s.feature != "SPEC" for s in self.slots)
        local = [f"HEAD {self.category}", f"SPR <{' local' * has_specifier} >"]
        local += [
            f"{feature} <{self._members(feature)} >" for feature in ("SUBJ", "COMPS", "SPEC", "MOD")
        ]
        local += [f"SIDE {self.side}"] * bool(self.side)
        local.append(f"KEY {own}" + f" & [ {', '.join(key)} ]" * bool(key))
        parts = ["LOCAL [ " + ",\n            ".join(local) + " ]"]
        parts.append(f"REL <{self._members('REL')} >")
        return f"{self.name} := {self.kind} &\n  [ " + ",\n    ".join(parts) + " ].\n"

    def _predicate(self) -> str:
        digits = sorted(s.role[-1] for s in self.slots if s.role in _ROLES)
        stem = "verb" if self.category in VERBS else self.category
        return f"{stem}_arg{'12' if self.category == 'conjunction' else ''.join(digits) or 0}"

    def _is_loose(self, number: int) -> bool:
        """A complement with no role, such as "not" after an auxiliary, modifies the word."""
        slot, has_key = self.slots[number], self.kind != "empty-word" or self.key is not None
        is_linked = slot.role or number in (self.key, *(other.controller for other in self.slots))
        return has_key and slot.feature == "COMPS" and not is_linked

    def _members(self, feature: str) -> str:
        members = []
        for number, slot in enumerate(self.slots):
            if slot.feature != feature:
                continue
            key = f"#key{number}" + (f" & [ ARG0 #{slot.role.lower()} ]" if slot.role else "")
            if self._is_loose(number):
                key += f" & [ {'ARG1' if slot.category == 'adverb' else 'MOD'} #host ]"
            parts = [f"HEAD {slot.category}"] * (feature in ("COMPS", "MOD"))
            if slot.controller is not None:
                controller = "#own" if slot.controller == _OWN else f"#key{slot.controller}"
                parts.append(f"SUBJ < [ KEY {controller} ] >")
            elif feature == "COMPS":
                parts.append("SUBJ < local >" if slot.lacks_subject else "SUBJ < >")
            members.append(
                f" {key}" if feature == "REL" else f" [ {', '.join([*parts, f'KEY {key}'])} ]"
            )
        return ",".join(members)


@cache
def _name(template: Template) -> str:
    parts = [
        template.category
        + {"empty-word": "-empty", "function-word": "-function"}.get(template.kind, "")
    ]
    for number, slot in enumerate(template.slots):
        feature = template.side if slot.feature == "MOD" else slot.feature[:4].lower()
        marks = [feature, slot.category if slot.feature in ("COMPS", "MOD") else None]
        marks.append(slot.role and slot.role.lower().removeprefix("arg"))
        if slot.lacks_subject:
            marks.append(
                {None: "open", _OWN: "byself"}.get(slot.controller, f"by{slot.controller}")
            )
        marks.append("key" if number == template.key else None)
        parts.append("-".join(filter(None, marks)))
    return "_".join([*parts, "le"])


def template(word: Word, demands: list[Demand], side: str | None) -> Template:
    """Link a word's gold arguments to the phrases that it combines with."""
    roles = _roles(word, demands)
    key = None
    if not word.has_relation:
        passed_on = [n for n, d in enumerate(demands) if d.feature in ("COMPS", "REL")]
        same = [n for n in passed_on if demands[n].hook.own == word.hook.own]
        key = max(same or passed_on, default=None)
    is_empty = not word.has_relation and word.category != "conjunction"
    slots = []
    for number, demand in enumerate(demands):
        slot = Slot(demand.feature, demand.category, roles.get(number), demand.lacks_subject)
        if demand.feature not in ("COMPS", "MOD"):
            slot = replace(slot, category="")
        if demand.lacks_subject:
            slot = replace(slot, controller=_controller(word, demands, number, is_empty))
        if demand.feature in ("MOD", "SPEC") and not slot.role and not is_empty:
            slot = replace(slot, role="MOD")
        slots.append(slot)
    is_function = not word.is_content and len(roles) > 1
    kind = "empty-word" if is_empty else "function-word" if is_function else "content-word"
    return Template(kind, word.category, tuple(slots), side, key if is_empty else None)


def _roles(word: Word, demands: list[Demand]) -> dict[int, str]:
    """An argument goes to the phrase that has its variable, or else to the one that holds it."""
    roles: dict[int, str] = {}
    unplaced = list(word.arguments)
    for is_exact in (True, False):
        for argument in list(unplaced):
            for number, demand in enumerate(demands):
                has_it = argument.variable in demand.hook[:2]
                fits = has_it if is_exact else argument.position in demand.tokens
                free = [
                    r for r in (argument.role, *_ROLES) if r in _ROLES and r not in roles.values()
                ]
                if fits and free and number not in roles:
                    roles[number] = free[0]
                    unplaced.remove(argument)
                    break
    return roles


def _controller(word: Word, demands: list[Demand], number: int, is_empty: bool) -> int | None:
    subject = demands[number].hook.subject
    for other, demand in enumerate(demands):
        if other != number and subject is not None and demand.hook.own == subject:
            return other
    return _OWN if subject == word.hook.own and not is_empty else None
