"""Turns sentences with trees into what people type: plain clauses, commands, headlines and so on.

A variation keeps the entries and the rules that the words had, even where the grammar would then
refuse them. The network so learns what was meant, and repairs do the rest.
"""

import random
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from headway.sentences import Word
from headway.teaching.trees import (
    Tree,
    at_last_word,
    capitalized,
    changed,
    joined,
    with_capital,
    with_mark,
    word_sample,
)
from headway.training.samples import Sample

_LONGEST_COMMAND, _LONGEST_HEADLINE = 14, 16  # In tokens.
_LONGEST_TERSE_OBJECT = 2
_LONGEST_CLAUSE, _LONGEST_CONJUNCT = 10, 6
_USES_OF_A_FORM = 2


class Variations:
    """`settings` is a file such as the ERG's `variations.toml`."""

    def __init__(self, settings: Path, seed: int = 0) -> None:
        self._names = tomllib.loads(settings.read_text(encoding="utf-8"))
        self._random = random.Random(seed)
        self._conjunct: Sample | None = None  # Waits for a second one.

    def careless(self, sample: Sample) -> Sample | None:
        """In lower case, or with no mark at the end, or both."""
        tree, kind = Tree.of(sample.nodes), self._random.randrange(3)
        bare = self._without_mark(tree)[0] if kind != 0 else tree
        return changed(sample, bare, lambda _, form: form if kind == 1 else form.lower())

    def headline(self, sample: Sample) -> Sample | None:
        """In the present tense, with capitals, no articles and no mark at the end."""
        if len(sample.words) > _LONGEST_HEADLINE:
            return None
        sample = self._in_the_present(sample)
        tree = self._without_articles(self._without_mark(Tree.of(sample.nodes))[0])
        keeps_short_words, has_capitals = self._chance(0.5), self._chance(0.7)

        def spell(at: int, form: str) -> str:
            is_small = (keeps_short_words and self._is("short-words", form)) or not has_capitals
            return form if at > 0 and is_small else capitalized(form)

        return changed(sample, tree, spell)

    def plain(self, sample: Sample) -> Sample | None:
        """One of the sentence's clauses, with few of its modifiers, and often in the present."""
        clause = self._plain_clause(sample, _LONGEST_CLAUSE)
        return clause and self._as_sentence(clause)

    def coordinated(self, sample: Sample) -> Sample | None:
        """Such a clause, joined to the one from the sample before."""
        second = self._plain_clause(sample, _LONGEST_CONJUNCT)
        if second is None or self._conjunct is None:
            self._conjunct = self._conjunct or second
            return None
        first, self._conjunct = self._conjunct, None
        conjunction = word_sample(
            *self._names["words"][self._random.choice(self._names["conjunctions"])]
        )
        marked, both = self._names["coordination"]
        return self._as_sentence(joined(both, first, joined(marked, conjunction, second)))

    def command(self, sample: Sample) -> Sample | None:
        """One of the sentence's bare verb phrases by itself, often without its articles."""
        whole, mark = self._without_mark(Tree.of(sample.nodes))
        phrases = [
            tree.daughters[1]
            for tree in whole.walk()
            if self._is("complement", tree.node.name) and self._is_command(tree.daughters[1])
        ]
        if not phrases:
            return None
        tree = self._without_mark(self._random.choice(phrases))[0]
        if self._chance(0.5):
            tree = self._without_articles(tree)
        return self._as_command(sample, tree, mark)

    def terse(self, sample: Sample) -> Sample | None:
        """A verb and the bare noun of its object, as on a menu or in a recipe."""
        whole, mark = self._without_mark(Tree.of(sample.nodes))
        phrases = []
        for tree in whole.walk():
            if not self._is("complement", tree.node.name):
                continue
            verb, noun_phrase = tree.daughters
            if self._is("base-form", verb.node.name) and self._is(
                "specifier", noun_phrase.node.name
            ):
                noun = self._without_mark(noun_phrase.daughters[1])[0]
                if len(noun.leaves()) <= _LONGEST_TERSE_OBJECT:
                    phrases.append(Tree(tree.node, [verb, noun.under(self._names["bare-noun"])]))
        return self._as_command(sample, self._random.choice(phrases), mark) if phrases else None

    def with_unseen_forms(
        self, samples: Iterable[Sample], irregular: Iterable[tuple[str, str]]
    ) -> Iterator[Sample]:
        """Put irregular forms that no sample has, each given with its rule, in the place of others.

        These are for the POS tagger alone, which would take "swum" for a noun by its ending. Their
        trees no longer fit.
        """
        seen: set[str] = set()
        places: dict[str, list[tuple[Sample, int]]] = defaultdict(list)
        for sample in samples:
            for at, word in enumerate(sample.words):
                seen.add(word[0].lower())
                if word[3] and word[0].islower():
                    places[word[3][0][0]].append((sample, at))
        for form, rule in sorted(set(irregular)):
            fitting = places.get(self._names["irregular-tags"].get(rule))
            if not fitting or form in seen:
                continue
            for sample, at in self._random.choices(fitting, k=_USES_OF_A_FORM):
                words = list(sample.words)
                words[at] = (form, *words[at][1:4])
                yield sample._replace(words=words)

    def _plain_clause(self, sample: Sample, longest: int) -> Sample | None:
        whole = Tree.of(sample.nodes)
        clauses = [tree for tree in whole.walk() if self._is("clause", tree.node.name)]
        if not clauses:
            return None
        subject, predicate = map(self.without_modifiers, self._random.choice(clauses).daughters)
        if self._is_plural(subject) and self._chance(0.5):
            subject = self._without_articles(subject)
        tree = subject.under(self._names["main-clause"], predicate)
        has_gap = any(self._is("gap", part.node.name) for part in tree.walk())
        if has_gap or len(tree.leaves()) > longest:
            return None
        if self._chance(0.7):
            sample = self._in_the_present(sample._replace(nodes=[t.node for t in tree.walk()]))
            tree = Tree.of(sample.nodes)
        return self.excerpt(sample, tree)

    def _as_sentence(self, clause: Sample) -> Sample:
        stop = word_sample(*self._names["words"]["."])
        return with_capital(with_mark(clause, stop, self._names["mark-rule"]))

    def excerpt(self, sample: Sample, tree: Tree) -> Sample | None:
        """Return a part of a sample. A capital goes if its word has it only for coming first."""
        first = sample.words[0]
        is_name = self._is("name-tag", first[3][0][0]) if first[3] else True
        keeps_case = is_name or len(first[0]) == 1 or tree.leaves()[0].cfrom != first[1]
        return changed(sample, tree, lambda at, form: form if at or keeps_case else form.lower())

    def without_modifiers(self, tree: Tree) -> Tree:
        """Leave out every mark, and most modifiers."""
        name = tree.node.name
        for head, side in enumerate(("after", "before")):
            if self._is(f"mark-{side}", name) or (
                self._is(f"modifier-{side}", name) and self._chance(0.75)
            ):
                return self.without_modifiers(tree.daughters[head])
        return Tree(tree.node, list(map(self.without_modifiers, tree.daughters)))

    def _is_plural(self, phrase: Tree) -> bool:
        name = phrase.node.name
        if self._is("plural", name) or not phrase.daughters:
            return self._is("plural", name)
        is_head_first = any(
            self._is(k, name) for k in ("mark-after", "modifier-after", "complement")
        )
        return self._is_plural(phrase.daughters[0 if is_head_first else -1])

    def _as_command(self, sample: Sample, tree: Tree, mark: Tree | None) -> Sample | None:
        if mark and mark.daughters[1].node.form == "." and self._chance(0.7):
            tree = at_last_word(tree, lambda word: word.under(mark.node.name, mark.daughters[1]))
        for rule in self._names["command"]:
            tree = tree.under(rule)
        is_capital = self._chance(0.8)
        return changed(
            sample, tree, lambda at, form: capitalized(form) if at == 0 and is_capital else form
        )

    def _in_the_present(self, sample: Sample) -> Sample:
        """Change the first verb in the past tense, so that it agrees with the subject before it.

        Its spelling is a guess from the entry's name. Training skips a sample where that is wrong.
        """
        nodes = list(sample.nodes)
        at = next((at for at, node in enumerate(nodes) if self._is("past", node.name)), 0)
        verb = nodes[at - 1]
        if not at or not (stem := re.match(self._names["verb-stem"], verb.name)):
            return sample
        clauses = (t for t in Tree.of(nodes).walk() if self._is("clause", t.node.name))
        clause = next((t for t in clauses if verb in t.daughters[1].leaves()), None)
        is_plural = clause is not None and self._is_plural(clause.daughters[0])
        present = self._names["present"]["plural" if is_plural else "singular"]
        old, new = next(pair for pair in present["endings"] if re.search(pair[0], stem[1]))
        form = re.sub(old, new, stem[1])
        nodes[at - 1 : at + 1] = verb._replace(form=form), nodes[at]._replace(name=present["rule"])
        respelt: Word = (form, verb.cfrom, verb.cto, [(present["tag"], 1.0)])
        words = [
            respelt if (word[1], word[2]) == (verb.cfrom, verb.cto) else word
            for word in sample.words
        ]
        return sample._replace(words=words, nodes=nodes)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _is(self, kind: str, name: str) -> bool:
        return bool(re.match(self._names[kind], name))

    def _is_command(self, tree: Tree) -> bool:
        names = [each.node.name for each in tree.walk()]
        return (
            1 < tree.node.end - tree.node.start <= _LONGEST_COMMAND
            and any(self._is("base-form", name) for name in names[1:2])
            and not any(self._is("gap", name) for name in names)
        )

    def _without_mark(self, tree: Tree) -> tuple[Tree, Tree | None]:
        """Also return the phrase that attached the mark."""
        if self._is("mark-after", tree.node.name):
            return tree.daughters[0], tree
        if not tree.daughters:
            return tree, None
        last, mark = self._without_mark(tree.daughters[-1])
        return Tree(tree.node, [*tree.daughters[:-1], last]), mark

    def _without_articles(self, tree: Tree) -> Tree:
        daughters = list(map(self._without_articles, tree.daughters))
        if self._is("specifier", tree.node.name) and self._is("article", daughters[0].node.name):
            return daughters[1].under(self._names["bare-noun"])
        return Tree(tree.node, daughters)
