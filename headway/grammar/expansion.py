"""Expands a grammar's types and instances into feature structures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from headway import _core
from headway.grammar.description import Describer, Description
from headway.grammar.hierarchy import TOP, Hierarchy, introduce_features_once, members
from headway.grammar.tdl.config import Config
from headway.grammar.tdl.source import Source
from headway.grammar.tdl.syntax import Avm, Definition, Term
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections
from headway.support.errors import GrammarError

MAX_FEATURES = 2048
MAX_FEATURES_OF_A_TYPE = 255

# The kinds of instance that are used. Roots are named one by one.
_RULES = (
    "rule",
    "rule-step",
    "lex-rule",
    "token-mapping-rule",
    "lexical-filtering-rule",
    "idiom-rule",
)
_ENTRIES = ("lex-entry", "generic-lex-entry")
_OTHERS = ("label", "instance", "trigger-rule")
_POST_MAPPING = "post-generation-mapping-rule"


class Expansion:
    """A grammar whose types are expanded, ready to expand instances and to be asked about them."""

    def __init__(self, config: Config, source: Source) -> None:
        self.config, self.source = config, source
        top = config.value("top-type", TOP).lower()
        source.types.setdefault("string", Definition("string", config.place("grammar-top"), []))
        self.faults = config.faults
        introduce_features_once(source.types, top, self.faults)
        self.hierarchy = Hierarchy(source.types, top)
        describer = Describer(self.hierarchy, config, source.composes_accents)
        self._types = {
            self.hierarchy.ids[found.definition.name]: found
            for found in self._described(describer, source.types.values(), is_type=True)
        }

        self.instances: dict[str, list[Description]] = {}
        self.instances[_POST_MAPPING] = list(
            self._spare(describer, source.instances(_POST_MAPPING))
        )

        for status in (*_RULES, *_ENTRIES):
            describe = self._described if status in _RULES else self._entries
            self.instances[status] = describe(describer, source.instances(status))
            if status in _RULES:
                self._first_free_string = len(self.hierarchy) + len(describer.strings)
        for status in _OTHERS:
            self.instances[status] = list(self._spare(describer, source.instances(status)))
        for key in ("parsing-roots", "non-idiom-root", "generation-roots"):
            self.instances[key] = self._described(
                describer, self._named_instances(key), is_root=True
            )

        self.instances["generation-roots"] = (
            self.instances["generation-roots"] or self.instances["parsing-roots"]
        )

        self._describer, self.list_types = describer, describer.list_types
        self.features = describer.features
        self._strings = list(describer.strings)

        self.sections: Sections = as_sections(self._stored_types(describer))
        self.core = _core.Expander(self.sections)
        self._expand_types()

    def expand(self, instance: Description) -> bytes:
        """As in ACE, of two clashing values that one AVM gives a feature, the first holds."""
        while (graph := self.core.expand_instance(instance.code, instance.is_root)) is None:
            definition, clash = instance.definition, self.core.clash()
            error, features = self._failure(definition), list(self.features)
            path = [features[feature] for feature in clash[0]] if clash else []
            if not any(_drop_repeat(part, path) for part in definition.parts):
                raise error
            self.faults.warn("repeat", f"{error}; the feature is given twice, and the first holds")
            self._describer.describe_again(instance)
        return graph

    def expand_spare(self, instance: Description) -> bytes | None:
        """The same for an instance that parsing can do without. A fault is only a warning."""
        try:
            return self.expand(instance)
        except GrammarError as error:
            self._leave_out(error)
            return None

    def path(self, features: Iterable[str]) -> list[int] | None:
        """Number a path, or return None if the grammar lacks one of its features."""
        try:
            return [self.features[feature.upper()] for feature in features]
        except KeyError:
            return None

    def setting_path(self, key: str, default: str = "") -> list[int]:
        """Return the path that a setting gives. It is empty if the grammar has no such path."""
        return self.path(self.config.value(key, default).split()) or []

    def setting_paths(self, key: str, defaults: Sequence[str] = ()) -> list[list[int] | None]:
        texts = self.config.values(key) if key in self.config else defaults
        return [self.path(text.split()) for text in texts]

    def setting_features(self, key: str, default: str = "") -> list[int]:
        listed = (name.upper() for name in self.config.values(key, default))
        return [self.features[name] for name in listed if name in self.features]

    def setting_type(self, key: str, default: str) -> int:
        name = self.config.value(key, default).lower()
        if name not in self.hierarchy.ids:
            message = f"{key} is {name}, but the grammar has no such type"
            raise GrammarError(message, self.config.place(key))
        return self.hierarchy.ids[name]

    def setting_predicates(self, key: str) -> list[int]:
        """Each is a type or a string. One that the grammar lacks is passed over."""
        strings = {text: len(self.hierarchy) + at for at, text in enumerate(self._strings)}
        known = strings | self.hierarchy.ids
        return [known[name] for name in self.config.values(key) if name in known]

    def string_at(self, graph: bytes, path: list[int]) -> str | None:
        number = self.core.type_at(graph, path)
        if number is None or number < len(self.hierarchy):
            return None
        return self._strings[number - len(self.hierarchy)]

    def member_paths(self, graph: bytes, path: list[int]) -> list[list[int]]:
        """Return the path of each member of the list at `path`."""
        first, rest = self.features["FIRST"], self.features["REST"]
        found: list[list[int]] = []
        while self.core.type_at(graph, member := [*path, *[rest] * len(found), first]) is not None:
            found.append(member)
        return found

    def type_name(self, number: int) -> str:
        if number < len(self.hierarchy):
            return self.hierarchy.names[number]
        return f'"{self._strings[number - len(self.hierarchy)]}"'

    def _described(
        self, describer: Describer, definitions: Iterable[Definition], **kind: bool
    ) -> list[Description]:
        found = []
        for definition in definitions:
            with self.faults:
                found.append(describer.describe(definition, **kind))
        return found

    def _entries(self, describer: Describer, definitions: list[Definition]) -> list[Description]:
        """As in ACE, an entry does without a feature that no type introduces."""
        found, known = [], len(describer.features)
        for definition in definitions:
            with self.faults.of_entry():
                description = describer.describe(definition, is_entry=True)
                if len(describer.features) > known:
                    unknown = list(describer.features)[known:]
                    error = _not_introduced(unknown[0], definition)
                    self.faults.warn("feature", f"{error}; that feature is ignored")
                    for part in definition.parts:
                        _drop_features(part, unknown)
                    description = describer.describe(definition, is_entry=True)
                found.append(description)
            if len(describer.features) > known:
                describer.forget_features(known)
        return found

    def _spare(self, describer: Describer, definitions: list[Definition]) -> Iterator[Description]:
        """ACE checks an instance only when it is used, so real grammars have broken ones."""
        # This one only lists paths, and is not meant to be well-formed.
        quick_check = self.config.value("quickcheck-instance").lower()
        for definition in (d for d in definitions if d.name != quick_check):
            known = len(describer.features)
            try:
                description = describer.describe(definition)
                for feature in list(describer.features)[known:]:
                    raise _not_introduced(feature, definition)
            except GrammarError as error:
                describer.forget_features(known)
                self._leave_out(error)
            else:
                yield description

    def _leave_out(self, error: GrammarError) -> None:
        self.faults.warn("left out", f"{error}; it is left out")

    def _named_instances(self, key: str) -> Iterator[Definition]:
        """A name that the grammar lacks is passed over, unless that leaves no root at all."""
        named = {name: self.source.instance(name) for name in self.config.values(key)}
        for name, definition in named.items():
            message, place = f"the grammar has no instance {name}", self.config.place(key)
            if definition:
                yield definition
            elif key == "parsing-roots" and not any(named.values()):
                self.faults.add(message, place)
            else:
                self.faults.warn("root", f"{message}, so it is left out of {key}", place)

    def _stored_types(self, describer: Describer) -> layout.Types:
        hierarchy = self.hierarchy
        if len(self.features) > MAX_FEATURES:
            raise GrammarError(f"the grammar has over {MAX_FEATURES} features")
        self.faults.raise_any()
        introducers = self._introducers(describer.first_uses)
        appropriate: list[list[int]] = [[] for _ in hierarchy.names]
        for feature, introducer in enumerate(introducers):
            for number in members(hierarchy.below[introducer]):
                appropriate[number].append(feature)
        for name, features in zip(hierarchy.names, appropriate, strict=True):
            if len(features) > MAX_FEATURES_OF_A_TYPE:
                raise GrammarError(f"{name} has over {MAX_FEATURES_OF_A_TYPE} features")
        return layout.Types(
            names=hierarchy.names,
            descendants=(list(members(bits)) for bits in hierarchy.below),
            features=appropriate,
            feature_names=self.features,
            introducers=introducers,
            strings=self._strings,
            first_free_string=self._first_free_string,
            string=hierarchy.ids["string"],
            cons=self.setting_type("cons-type", self.list_types["cons"]),
            null=self.setting_type("null-type", self.list_types["null"]),
            first=self.features.get("FIRST"),
            rest=self.features.get("REST"),
            list=self.features.get("LIST"),
            last=self.features.get("LAST"),
        )

    def _introducers(self, first_uses: dict[str, Definition]) -> list[int]:
        """Find the one most general type that has each feature."""
        owners = defaultdict(list)
        for number, description in sorted(self._types.items()):
            for feature in description.top_features:
                owners[feature].append(number)
        for feature in (feature for feature in self.features if not owners[feature]):
            with self.faults:
                raise _not_introduced(feature, first_uses[feature])
        self.faults.raise_any()
        return [owners[feature][0] for feature in self.features]

    def _expand_types(self) -> None:
        """Expand top down, but put first any type that a constraint turns out to need."""
        done: set[int] = set()
        spoilt = 0  # A bit set: the types that failed, and those that depend on one.
        for wanted in range(len(self.hierarchy)):
            waiting = [] if wanted in done else [wanted]
            while waiting:
                number = waiting[-1]
                parents = self.hierarchy.parents[number]
                code = self._types[number].code if number in self._types else []
                if not spoilt >> number & 1:
                    expanded, needed = self.core.expand_type(number, parents, code)
                    if expanded:
                        done.add(waiting.pop())
                        continue
                    if needed is not None and needed not in waiting:
                        waiting.append(needed)
                        continue
                    with self.faults:
                        raise self._type_failure(number, needed)
                while waiting:
                    spoilt |= self.hierarchy.below[waiting.pop()]
        self.faults.raise_any()

        rows: dict[bytes, int] = {}
        row_of = [rows.setdefault(self.core.constraint(n) or b"", len(rows)) for n in sorted(done)]
        self.sections |= as_sections(
            layout.Constraints(
                value_types=self.core.value_types(), graphs=rows, graph_of_type=row_of
            )
        )

    def _type_failure(self, number: int, needed: int | None) -> GrammarError:
        if needed is None:
            return self._failure(self._authored(number))
        definition = self._authored(needed)
        return GrammarError(
            f"the constraint of {definition.name} depends on itself", definition.place
        )

    def _authored(self, number: int) -> Definition:
        """Return the type's definition. What is wrong with an added bound is so in its subtypes."""
        below = members(self.hierarchy.below[number])
        return next(self._types[n].definition for n in below if n in self._types)

    def _failure(self, definition: Definition) -> GrammarError:
        clash = self.core.clash()
        if clash is None:
            return GrammarError(f"{definition.name} is cyclic", definition.place)
        path, left, right = clash
        features = list(self.features)
        where = ".".join(features[feature] for feature in path) or "its top"
        first, second = sorted(map(self.type_name, (left, right)))
        message = f"{definition.name} is inconsistent at {where}: {first} clashes with {second}"
        return GrammarError(message, definition.place)


def _drop_features(terms: list[Term], features: list[str]) -> None:
    for term in terms:
        if isinstance(term, Avm):
            for feature in features:
                term.pop(feature, None)
        below = term.values() if isinstance(term, Avm) else getattr(term, "members", ())
        for own in (*below, getattr(term, "tail", None) or []):
            _drop_features(own, features)


def _drop_repeat(terms: list[Term], path: list[str]) -> bool:
    """Leave out the last value of the first feature on a path that is given more than one."""
    for avm in (term for term in terms if isinstance(term, Avm) and path and path[0] in term):
        if starts := avm.repeats.get(path[0]):
            del avm[path[0]][starts[-1] :]
            avm.repeats = {**avm.repeats, path[0]: starts[:-1]}
            return True
        if _drop_repeat(avm[path[0]], path[1:]):
            return True
    return False


def _not_introduced(feature: str, user: Definition) -> GrammarError:
    message = f"{user.name} uses the feature {feature}, which no type introduces"
    return GrammarError(message, user.place)
