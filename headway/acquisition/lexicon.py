"""Gathers the words of converted trees into a lexicon, and writes it as TDL."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from operator import eq

from headway.formalisms.derivations import ENTRY_MARK
from headway.lexical.regex import lower
from headway.support.text import quoted
from headway.training.samples import Sample

# A template needs this many uses, and a tag this many rare words with it, to be believed.
_TEMPLATE_USES = 3
_RARE_WORDS = 4
# A word loses the templates that it has less often than this.
_SHARE_OF_WORD = 1 / 2000

# Comes before the lemma of a word such as "didn't". No token has a space.
NEGATED = " not "
# A generic entry keeps its word's form as the lemma if this share of its rare words do.
_UNINFLECTED = 0.6

_Spelling = tuple[str, ...]


class Lexicon:
    """Entries for the words that were seen, and generic ones for any word, by its tag.

    In converted samples a leaf's name is its template and its form is its lemma. With
    `names_say_all`, an entry's name ends with its template's.
    """

    def __init__(self, samples: Iterable[Sample], names_say_all: bool = False) -> None:
        self._mark, self._has_polarity = ENTRY_MARK if names_say_all else "_", not names_say_all
        lemmas: dict[tuple[_Spelling, str], Counter[str]] = defaultdict(Counter)
        tags: dict[tuple[_Spelling, str], str] = {}
        self._tagged_lemmas: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for sample in samples:
            for leaf in (node for node in sample.nodes if not node.daughters):
                spelling, tag = _spelling_and_tag(sample, leaf.start, leaf.end)
                lemmas[spelling, leaf.name][leaf.form] += 1
                tags[spelling, leaf.name] = tag
                if len(spelling) == 1 and not leaf.form.startswith(NEGATED):
                    self._tagged_lemmas[tag, spelling[0]][leaf.form] += 1

        uses: Counter[object] = Counter()
        for (spelling, template), counts in lemmas.items():
            uses.update({spelling: counts.total(), template: counts.total()})
        # What was seen once is the best guide to what has not been seen, and is left to the generic
        # entries so that training learns when to use them.
        once = {
            pair for pair, counts in lemmas.items() if counts.total() == 1 and len(pair[0]) == 1
        }
        rare = Counter((tags[pair], pair[1]) for pair in once)
        self.generics = {pair for pair, count in rare.items() if count >= _RARE_WORDS}
        # The tag of "kitten" may be that of "bitten". Its lemma follows its part of speech.
        bare = Counter((tags[p], p[1]) for p in once if lower(_lemma(lemmas[p])) == p[0][0])
        totals = [Counter(tag for tag, _ in pairs.elements()) for pairs in (bare, rare)]
        self._bare_tags = {t for t in totals[1] if totals[0][t] >= _UNINFLECTED * totals[1][t]}
        self._uninflected = {
            pair
            for pair in self.generics
            if bare[pair] >= _UNINFLECTED * rare[pair] and pair[0] not in self._bare_tags
        }

        self.entries: dict[tuple[_Spelling, str], tuple[str, str]] = {}
        stems: Counter[str] = Counter()
        for pair, counts in sorted(lemmas.items(), key=lambda item: (-item[1].total(), item[0])):
            spelling, template = pair
            is_generic = pair in once and (tags[pair], template) in self.generics
            is_stray = counts.total() < _SHARE_OF_WORD * uses[spelling]
            if uses[template] >= _TEMPLATE_USES and not is_generic and not is_stray:
                stems[stem := _identifier("_".join(spelling))] += 1
                self.entries[pair] = (
                    f"{stem}_{stems[stem]}" + (ENTRY_MARK + template) * names_say_all,
                    _lemma(counts),
                )

    @property
    def templates(self) -> set[str]:
        return {template for _, template in (*self.entries, *self.generics)}

    def with_entries(self, sample: Sample) -> Sample:
        """Rename a sample's leaves from their templates to their entries."""

        def entry(template: str, start: int, end: int) -> str:
            spelling, tag = _spelling_and_tag(sample, start, end)
            known = self.entries.get((spelling, template))
            return known[0] if known else self._generic_name(tag, template)

        nodes = [
            node if node.daughters else node._replace(name=entry(node.name, node.start, node.end))
            for node in sample.nodes
        ]
        return sample._replace(nodes=nodes)

    def files(self) -> dict[str, str]:
        def source(tag: str, template: str) -> str:
            return "+FORM" if (tag, template) in self._uninflected else "+LEMMA"

        def polarity(lemma: str = "") -> str:
            kind = "negative" if lemma.startswith(NEGATED) else "positive"
            return f", POLARITY {kind}" * self._has_polarity

        entries = (
            f"{name} := {template} & [ ORTH < {', '.join(map(quoted, spelling))} >, "
            f"LEMMA {quoted(lemma.removeprefix(NEGATED))}{polarity(lemma)} ].\n"
            for (spelling, template), (name, lemma) in sorted(self.entries.items())
        )
        generics = (
            f"{self._generic_name(tag, template)} := {template} &\n"
            f"  [ LEMMA #lemma{polarity()},\n"
            f"    TOKENS < [ {source(tag, template)} #lemma, "
            f"+TAGS < {quoted(tag)}, ... > ] > ].\n"
            for tag, template in sorted(self.generics)
        )
        rules = ("\t".join(rule) + "\n" for rule in self._lemma_rules())
        return {
            "lexicon.tdl": "".join(entries),
            "generics.tdl": "".join(generics),
            "lemmas.tab": "".join(rules),
        }

    def _generic_name(self, tag: str, template: str) -> str:
        return f"any-{_identifier(tag)}{self._mark}{template}"

    def _lemma_rules(self) -> Iterator[tuple[str, str, str]]:
        """Give each ending its commonest change, where that differs from a shorter ending's."""
        changes: dict[tuple[str, str], Counter[str | None]] = defaultdict(Counter)
        is_name: dict[str, Counter[bool]] = defaultdict(Counter)
        for (tag, form), counts in self._tagged_lemmas.items():
            lemma = _lemma(counts)
            # Such a word had the wrong tag, as when "drowning" was taken for a noun.
            if tag in self._bare_tags and lower(lemma) != form:
                continue
            is_kept = lemma != lower(lemma)  # A name keeps its capitals.
            is_name[tag][is_kept] += 1
            form, target = f"^{form}", f"^{lemma}"
            shared = sum(takewhile(bool, map(eq, form, target)))
            for start in range(len(form) + 1):
                change = target[start:] if start <= shared and not is_kept else None
                changes[tag, form[start:]][change] += 1

        inherited: dict[tuple[str, str], str | None] = {}
        for tag, ending in sorted(changes, key=lambda key: (len(key[1]), key)):
            shorter = inherited[tag, ending[1:]] if ending else None
            inherited[tag, ending] = None if shorter is None else ending[0] + shorter
            best = changes[tag, ending].most_common(1)[0][0]
            # Under a tag that is mostly for names, only a whole word is evidence of anything else.
            if is_name[tag][True] > is_name[tag][False] and not ending.startswith("^"):
                continue
            if best is not None and best != inherited[tag, ending]:
                inherited[tag, ending] = best
                yield tag, ending, best


def _lemma(counts: Counter[str]) -> str:
    """One entry serves a word in either case, so it is a name only if it always was."""
    return max(counts, key=lambda lemma: (lemma == lower(lemma), counts[lemma]))


def _spelling_and_tag(sample: Sample, start: int, end: int) -> tuple[_Spelling, str]:
    tokens = sample.words[start:end]
    return tuple(lower(token[0]) for token in tokens), tokens[0][3][0][0] if tokens[0][3] else ""


def _identifier(text: str) -> str:
    return re.sub(r"[^a-z0-9_]", lambda match: f"u{ord(match[0]):x}", text.lower())
