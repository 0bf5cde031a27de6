"""Turns TDL terms into the code that `description.h` runs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from unicodedata import normalize

from headway.grammar.hierarchy import Hierarchy
from headway.grammar.tdl import syntax as tdl
from headway.grammar.tdl.config import Config
from headway.grammar.tdl.syntax import MAX_DEPTH, Definition, Term
from headway.store.layout import DescriptionOp
from headway.support.errors import GrammarError

FeaturePath = tuple[str, ...]


@dataclass
class Description:
    """A definition as code, with what chart mapping needs to know of its strings."""

    definition: Definition
    code: list[int] = field(default_factory=list)
    regexes: list[tuple[FeaturePath, str]] = field(default_factory=list)
    templates: list[tuple[FeaturePath, str]] = field(default_factory=list)
    top_features: list[str] = field(default_factory=list)
    is_entry: bool = False
    is_root: bool = False


class Describer:
    """Describes definitions, and numbers features and strings as it meets them."""

    def __init__(self, hierarchy: Hierarchy, config: Config, composes_accents: bool) -> None:
        self.hierarchy = hierarchy
        self._compose = partial(normalize, "NFC") if composes_accents else str
        self.features: dict[str, int] = {}
        self.first_uses: dict[str, Definition] = {}
        self.strings: dict[str, int] = {}
        self.list_types = {
            kind: config.value(
                f"{kind}-type", f"*{kind}*" if f"*{kind}*" in hierarchy.ids else kind
            ).lower()
            for kind in ("list", "cons", "null", "diff-list")
        }

    def describe(
        self,
        definition: Definition,
        is_type: bool = False,
        is_entry: bool = False,
        is_root: bool = False,
    ) -> Description:
        self._out = Description(definition, is_entry=is_entry, is_root=is_root)
        self._path: list[str] = []
        self._tags: dict[object, int] = {}
        for self._part, terms in enumerate(definition.parts):
            # A type inherits its parents' constraints; an instance is one of its parents.
            self._terms(t for t in terms if not (is_type and isinstance(t, tdl.TypeName)))
        return self._out

    def describe_again(self, instance: Description) -> None:
        """Bring a description up to date, after its definition has lost some terms."""
        new = self.describe(instance.definition, is_entry=instance.is_entry)
        instance.code, instance.regexes, instance.templates = new.code, new.regexes, new.templates

    def forget_features(self, count: int) -> None:
        """Keep only the first `count`. The rest were met in a definition that is left out."""
        for feature in list(self.features)[count:]:
            del self.features[feature], self.first_uses[feature]

    def _terms(self, terms: Iterable[Term]) -> None:
        for term in terms:
            self._term(term)

    def _term(self, term: Term) -> None:
        match term:
            case tdl.TypeName():
                self._type(term)
            case tdl.Avm():
                for feature, value in term.items():
                    self._enter(feature)
                    self._terms(value)
                    self._leave()
            case tdl.String():
                self._string(self._compose(term))
            case tdl.Tag():
                self._tag((self._part, term))
            case tdl.ConsList():
                self._cons_list(term)
            case tdl.DiffList():
                self._diff_list(term.members)
            case tdl.Regex():
                self._out.regexes.append((tuple(self._path), self._compose(f"^(?:{term})$")))
                self._type("string")
            case tdl.Symbol() if term.lower() in self.hierarchy.ids:
                self._type(term.lower())
            case tdl.Symbol():
                self._string(self._compose(term[1:]))

    def _cons_list(self, term: tdl.ConsList) -> None:
        for member in term.members:
            self._member(member)
        if term.tail:
            self._terms(term.tail)
        else:
            self._type(self.list_types["list" if term.is_open else "null"])
        self._leave(len(term.members))

    def _diff_list(self, values: list[list[Term]]) -> None:
        end = object()
        self._type(self.list_types["diff-list"])
        self._enter("LIST")
        for value in values:
            self._member(value)
        self._tag(end)
        self._leave(len(values) + 1)
        self._enter("LAST")
        self._tag(end)
        self._leave()

    def _member(self, value: list[Term]) -> None:
        """Describe the first member of a list, and move on to the rest."""
        self._type(self.list_types["cons"])
        self._enter("FIRST")
        self._terms(value)
        self._leave()
        self._enter("REST")

    def _type(self, name: str) -> None:
        if name not in self.hierarchy.ids:
            definition = self._out.definition
            where = f" at {'.'.join(self._path)}" if self._path else ""
            message = f"{definition.name} uses the undefined type {name}{where}"
            raise GrammarError(message, definition.place)
        self._emit(DescriptionOp.TYPE, self.hierarchy.ids[name])

    def _string(self, text: str) -> None:
        if "${" in text and not self._out.is_entry:
            self._out.templates.append((tuple(self._path), text))
            self._type("string")
        else:
            number = self.strings.setdefault(text, len(self.strings))
            self._emit(DescriptionOp.TYPE, len(self.hierarchy) + number)

    def _tag(self, key: object) -> None:
        self._emit(DescriptionOp.TAG, self._tags.setdefault(key, len(self._tags)))

    def _enter(self, feature: str) -> None:
        if not self._path:
            self._out.top_features.append(feature)
        self._path.append(feature)
        if len(self._path) > MAX_DEPTH:
            definition = self._out.definition
            raise GrammarError(f"{definition.name} nests over {MAX_DEPTH} deep", definition.place)
        self.first_uses.setdefault(feature, self._out.definition)
        self._emit(DescriptionOp.ENTER, self.features.setdefault(feature, len(self.features)))

    def _leave(self, count: int = 1) -> None:
        for _ in range(count):
            self._path.pop()
            self._emit(DescriptionOp.LEAVE)

    def _emit(self, operation: DescriptionOp, argument: int = 0) -> None:
        self._out.code.append(argument << 2 | operation)
