"""The layout of every section of a model file. It is stated here alone.

Python writes sections from these records (`packing.py`), and the build turns the same records
into the C++ structs that the core reads (`cpp_header.py`). `fields.py` says how each kind of field
is stored. Types, features, rules and entries are given by their numbers, which count from 0 in the
order of the sections `types`, `rules` and `lexicon`.

A released layout must stay readable. To add a field, raise the version of its section, mark the
field with `Since`, and raise `FORMAT_VERSION`. docs/model-file.md has the steps.
"""

from dataclasses import field
from enum import IntEnum
from typing import Annotated

from headway.store.fields import (
    Floats,
    Graph,
    Int8s,
    Names,
    Numbers,
    Path,
    Record,
    Rest,
    Since,
    Table,
    When,
    section,
)

# Weights past the last hash of a table, so that a row of consecutive labels never wraps around.
ROW_PADDING = 8192
# A block of a dense layer's matrix fills one AVX-512 register.
BLOCK_ROWS = 16
BLOCK_COLUMNS = 4

# Types and constraints


@section("types")
class Types(Record):
    """The type hierarchy, closed under greatest lower bounds."""

    names: Names  # Every type comes before its subtypes.
    descendants: Table  # Of each type, sorted, with the type itself.
    features: Table  # Those that are appropriate to each type.
    feature_names: Names
    introducers: Numbers  # For each feature, the most general type that has it.
    strings: Names  # A string is a type, numbered after all the others.
    first_free_string: int  # From this type up, strings are mentioned by no type and no rule.
    string: int  # The types of strings and of lists.
    cons: int
    null: int
    first: int | None  # The features of lists and of difference lists.
    rest: int | None
    list: int | None
    last: int | None


@section("constraints")
class Constraints(Record):
    """The expanded constraint of each type."""

    value_types: Numbers  # The most general value of each feature.
    graphs: Table  # The distinct constraints.
    graph_of_type: Numbers


# Rules, roots and entries


class Rule(Record):
    name: str
    graph: Graph
    arity: int
    head: int  # The head daughter, from 0.
    is_lexical: bool
    changes_spelling: bool
    is_spanning_only: bool
    # The rest is only for the binary steps of a longer rule; see `grammar/binarization.py`.
    slots: Annotated[list[Path] | None, Since(2)] = None  # Of the daughters, in place of ARGS.
    mother: Annotated[Path, Since(2)] = ()  # Empty unless it is the last step.
    continues: Annotated[int | None, Since(2)] = None  # The step that builds its left daughter.


@section("rules", version=2)
class Rules(Record):
    """Phrase rules and lexical rules."""

    rules: list[Rule]
    args: int | None  # The feature that holds the list of daughters.
    deleted_daughters: Numbers  # The features that a finished mother loses.


class NamedGraph(Record):
    name: str
    graph: Graph


@section("roots")
class Roots(Record):
    """The root conditions, in the order that they are tried."""

    roots: list[NamedGraph]


@section("root/*")
class OfferedRoot(Record):
    """An instance that may be chosen as a root when the model is loaded."""

    graph: Rest


@section("labels")
class Labels(Record):
    """The templates of category labels such as NP. Optional."""

    name_feature: int
    labels: list[NamedGraph]


@section("definitions")
class Definitions(Record):
    """The TDL of each type and instance, with its file and line. Optional."""

    packed: Int8s  # JSON, compressed by zlib; see `grammar/definitions.py`.


@section("quick-check")
class QuickCheck(Record):
    """The paths where unification most often fails."""

    paths: list[Path]


@section("rule-filter")
class RuleFilter(Record):
    """Which rules can build which daughters of which others."""

    bits: Numbers  # Bit 2 * (producer * rules + rule) + daughter.


@section("lexicon")
class Lexicon(Record):
    """The lexical entries, with the generic ones last."""

    names: Names
    types: Numbers
    descriptions: Table  # As code, which is a hundredth of the size of their signs.
    tokens_path: Path
    last_token_path: Path


class DescriptionOp(IntEnum):
    """The low two bits of a word of a description. The other bits are its argument."""

    TYPE = 0  # Constrain the current node to a type.
    ENTER = 1  # Move to the value of a feature.
    LEAVE = 2  # Move back.
    TAG = 3  # Share the current node with all others of this tag.


@section("lexicon-index")
class LexiconIndex(Record):
    """The spellings of the entries that are not generic."""

    words: Names
    entries_by_last_word: Table
    entry_words: Table


class ChartDependency(Record):
    needs: Path
    provides: Path


@section("chart-dependencies")
class ChartDependencies(Record):
    """Values that one lexical item needs another to provide."""

    dependencies: list[ChartDependency]


# Semantics


class TopConstraint(IntEnum):
    """How an invented top is tied to the sign's own."""

    QEQ = 0
    LEQ = 1
    NONE = 2


@section("semantics", version=2)
class Semantics(Record):
    """Where a sign keeps its MRS."""

    top: Path  # These paths start at a sign.
    index: Path
    rels: Path
    hcons: Path
    icons: Path
    lexical_rels: Path  # The relations that an entry adds, and that a rule adds.
    rule_rels: Path
    pred: int | None  # The features of a relation.
    label: int | None
    intrinsic: int | None
    cfrom: int | None
    cto: int | None
    harg: int | None  # The features of a handle constraint, and of an individual constraint.
    larg: int | None
    icons_left: int | None
    icons_right: int | None
    hidden_roles: Numbers  # Features of a relation that are not printed.
    invents_top: bool
    omits_unbound_roles: bool
    top_constraint: Annotated[TopConstraint, Since(2)] = TopConstraint.QEQ


@section("repair-semantics")
class RepairSemantics(Record):
    """What keeps a repair from changing the meaning. Optional."""

    quantifier: str  # The predicate for a noun that has lost its own, if the grammar names one.
    negations: Numbers  # The predicates that must keep their arguments.


@section("idioms")
class Idioms(Record):
    """The idiom rules. Optional."""

    non_idiom_root: Graph  # A sign that unifies with this needs no check.
    predicates: Numbers  # Those that some rule must account for.
    rels: Path  # These paths start at an idiom rule.
    hcons: Path
    rules: list[Graph]


class VpmTestKind(IntEnum):
    SUBSUMES = 0
    EQUALS = 1
    PRESENT = 2
    ABSENT = 3
    SORT = 4


class VpmTest(Record):
    kind: VpmTestKind
    type: int | None
    sort: str


class VpmLine(Record):
    tests: list[VpmTest]
    outputs: list[str]


class VpmBlock(Record):
    paths: list[Path]
    names: list[str]
    lines: list[VpmLine]


@section("vpm")
class Vpm(Record):
    """The variable property mapping, from the grammar to the MRS."""

    sorts: list[VpmLine]
    blocks: list[VpmBlock]


# From text to tokens


@section("characters")
class Characters(Record):
    """The character sets of all regular expressions, and the case mapping."""

    sets: Table  # Each is a bitmap of ASCII in four words, and then the bounds of its ranges.
    upper: str
    lower: str


class RegexOp(IntEnum):
    """An instruction is this and three arguments, a, b and c. Jumps are relative."""

    MATCH = 0  # Succeed.
    RUN = 1  # Take from b to c characters of the set a, as many as possible.
    SPLIT = 2  # Jump by a, and on failure by b.
    JUMP = 3  # Jump by a.
    SAVE = 4  # Note the position in slot a.
    PROGRESS = 5  # Skip an instruction if the position is still that in slot a.
    START = 6
    END = 7
    BOUNDARY = 8  # Test for a boundary of the set a; or, if b is 0, for none.
    BACKREFERENCE = 9  # Take the text between the positions in slots a and a + 1 again.
    LOOK = 10  # Test what follows from c characters back, expecting b; then jump by a.


class Regex(Record):
    slots: int
    first: int | None  # A set that holds the first character of any match.
    needed: int | None  # A set that holds some character of any match.
    groups: Numbers  # The first slot of each group.
    code: Numbers


class TextRule(Record):
    pattern: str  # As Python's `re` reads it.
    replacement: str
    is_verbatim: bool


@section("text-rules")
class TextRules(Record):
    """Rules that prepare everyday text for the preprocessor. Optional."""

    rules: list[TextRule]


@section("text-needles")
class TextNeedles(Record):
    """For each text rule, strings of which a line that it matches holds one. Optional."""

    sets: list[list[str]]  # Folded as in `needles.py`.


class ReppKind(IntEnum):
    REWRITE = 0
    CALL_ONCE = 1
    CALL_UNTIL_STABLE = 2


class ReppPiece(Record):
    literal: str
    group: int | None  # The group of the match that follows the literal.


class ReppOperation(Record):
    kind: ReppKind
    pattern: Annotated[Regex | None, When("kind", ReppKind.REWRITE)] = None
    replacement: Annotated[list[ReppPiece] | None, When("kind", ReppKind.REWRITE)] = None
    group: Annotated[int | None, When("kind", ReppKind.REWRITE, is_equal=False)] = None


@section("repp")
class Repp(Record):
    """The preprocessor."""

    separator: Regex
    groups: list[list[ReppOperation]]  # The first is the top level.


class TokenPaths(Record):
    form: Path
    cfrom: Path
    cto: Path
    id: Path
    tags: Path
    probabilities: Path
    lemma: Path


@section("tokens")
class Tokens(Record):
    """The structure of a token, if the grammar has token mapping."""

    type: int | None
    paths: Annotated[TokenPaths | None, When("type", None, is_equal=False)] = None


@section("lemmas")
class Lemmas(Record):
    """Rules that guess the lemma of an unknown word."""

    endings: Names  # Each is a POS tag, a space and an ending.
    replacements: Names


class MappingSlot(Record):
    path: Path
    is_consumed: bool  # An input is, and a context is not.


class MappingPattern(Record):
    slot: int
    path: Path
    regex: Regex


class MappingRelation(IntEnum):
    SAME_SPAN = 0
    MEETS = 1
    PRECEDES = 2
    STARTS_LINE = 3
    ENDS_LINE = 4


class MappingPosition(Record):
    relation: MappingRelation
    a: int  # Slots.
    b: int


class Casing(IntEnum):
    AS_IS = 0
    LOWER = 1
    UPPER = 2


class MappingPiece(Record):
    literal: str
    pattern: int | None  # A group of this pattern's match follows the literal.
    group: int
    casing: Casing


class MappingTemplate(Record):
    path: Path
    pieces: list[MappingPiece]


class MappingOutput(Record):
    path: Path
    anchors: Numbers  # The slots whose span it covers.
    follows: int | None  # The output that it comes straight after.


class MappingRule(Record):
    name: str
    graph: Graph
    slots: list[MappingSlot]
    patterns: list[MappingPattern]
    positions: list[MappingPosition]
    templates: list[MappingTemplate]
    outputs: list[MappingOutput]
    jump: Annotated[int | None, Since(2)] = None  # The rule to go on with, if this one applied.


@section("token-mapping", "lexical-filtering", "post-generation-mapping", version=2)
class Mapping(Record):
    """Chart-mapping rules, in the order that they apply."""

    rules: list[MappingRule]


class SpellingSource(Record):
    rule: int
    text: str  # What the rule rewrote.


class SpellingSources(Record):
    sources: list[SpellingSource]


class SpellingTable(Record):
    longest: int  # The length of the longest result.
    results: Names
    rows: Table  # The `SpellingSources` of each result.


@section("morphology")
class Morphology(Record):
    """What each whole word, ending and beginning may have been spelled from."""

    words: SpellingTable
    suffixes: SpellingTable
    prefixes: SpellingTable
    irregular_stems: Names
    irregular_rules: Table  # For each of those stems, the rules whose regular form is blocked.
    max_rules: int


# Generation. A model has all of these sections, or none.


class Mark(Record):
    """A punctuation mark after a phrase, or a pair around it. They are entries."""

    opening: int | None
    closing: int


@section("generation")
class Generation(Record):
    """What the generator's chart needs."""

    skolem: int  # The feature of a variable that holds its Skolem constant.
    carg: int | None
    orth: Path
    token_tag: Path  # From an entry to the POS tag that it wants of its token.
    lexical_hcons: Path  # The constraints that an entry adds, and that a rule adds.
    rule_hcons: Path
    lexical_icons: Path
    rule_icons: Path
    roots: list[NamedGraph]
    opening_rules: Numbers  # Those that attach punctuation to a word.
    closing_rules: Numbers
    marks: list[Mark]


@section("semantic-index")
class SemanticIndex(Record):
    """The entries that may express each predicate, or each constant."""

    keys: Names  # A constant's starts with a quotation mark. That of no meaning is empty.
    entries: Table


class ReverseLine(Record):
    values: list[str]  # Of the MRS, with `*`, `!` and `[e]` as in a VPM.
    types: list[str]  # Of the grammar, with `*` and `!`.


class ReverseBlock(Record):
    names: list[str]
    paths: list[Path]
    lines: list[ReverseLine]


class TypeTest(Record):
    path: Path  # From a relation. Its first feature is a role.
    type: int
    must_subsume: bool  # Otherwise it is enough that the input's type is compatible.


class RelationPattern(Record):
    predicate: str  # A name, `~` and a regular expression, or nothing.
    tests: Numbers  # Into `Realization.tests`.
    roles: Numbers
    variables: Numbers  # For each role. They are numbered within one rule.


class Trigger(Record):
    entry: int
    context: list[RelationPattern]
    filter: list[RelationPattern]


class Affix(Record):
    rule: int
    is_prefix: bool
    before: list[str]  # In the order of the rule's patterns, with letter sets spelled out.
    after: list[str]


class IrregularForm(Record):
    stem: str
    rule: int
    form: str


class Favour(Record):
    """Rules that the ranked search prefers where the index has some property, as in questions."""

    name: str
    value: str
    rules: Numbers


@section("realization", version=2)
class Realization(Record):
    """What Python needs on the way to the generator's chart and back."""

    sorts: list[ReverseLine]  # The VPM, from the MRS to the grammar.
    properties: list[ReverseBlock]
    predicates: Names  # The SEM-I's.
    predicate_parents: Table
    tests: list[TypeTest]
    triggers: list[Trigger]
    ignored_entries: Numbers
    ignored_rules: Numbers
    generics: Numbers  # All the generic entries, and those that the settings offer for names.
    name_generics: Numbers
    parts_of_speech: list[str]  # Each is the letter of a predicate, a space and a generic entry.
    favours: list[Favour]
    affixes: list[Affix]
    irregular_forms: list[IrregularForm]
    spelling_families: Table  # Rules of which each should respect the others' irregular forms.
    text_rules: TextRules  # They tidy a sentence that the ranked search found.
    # The trigger rules for entries that the lexicon lacks. Each numbers its entry among those.
    unmet_triggers: Annotated[list[Trigger], Since(2)] = field(default_factory=list)
    lacking_entries: Annotated[list[str], Since(2)] = field(default_factory=list)


# The CFG


@section("cfg-restrictor", "packing-restrictor", "generation-restrictor", "deferring-restrictor")
class Restrictor(Record):
    """What a sign loses on becoming a symbol."""

    deleted: Numbers  # Features.
    top_types: Numbers  # For each type, the one that a sign of that type is generalized to.


@section("cfg", "packing-cfg", version=2)
class Cfg(Record):
    """As much of the CFG under a restrictor as was worked out offline."""

    is_closed: bool
    symbols: Table  # Graphs.
    index: Numbers  # A `Memo` from the hashes of the graphs to their symbols.
    # Sorted, in three columns: the high and the low half of `Cfg::production`, and the mother. As
    # a hash table they would not compress.
    productions: Numbers
    entries: Numbers  # The symbol of each lexical entry.
    # For each symbol in turn, its set from `slot_check.h`. If it is empty they are made on demand.
    slots: Annotated[Numbers, Since(2)] = ()


@section("lexical-symbols")
class LexicalSymbols(Record):
    """What an item with each symbol of `packing-cfg` becomes. Optional."""

    terminals: Numbers  # Its symbol in `cfg`, or all bits set if that is not stored.
    filter_slots: Numbers  # Its `SlotSet` in the lexical filters; see `mapping.h`.


# Settings of the statistical models, and their weights


@section("twin-rules")
class TwinRules(Record):
    """Pairs of rules. The first of a pair never costs more than the second."""

    rules: Numbers


@section("override-costs")
class OverrideCosts(Record):
    """What default unification pays to override a value below some features. Optional."""

    features: Numbers
    costs: Floats


@section("guide-paths")
class GuidePaths(Record):
    """The paths of a sign that the shift-reduce parser's features read."""

    category: list[Path]
    valence: list[Path]


@section("weights/*")
class Weights(Record):
    """A linear model over hashed features: the supertagger, or the scorer of a strategy."""

    scale: float  # What one step of a value stands for.
    values: Int8s  # A power of two, and ROW_PADDING more.


@section("weights/pos")
class PosWeights(Record):
    """The POS tagger."""

    tags: Names
    weights: Weights


@section("weights/rules")
class RuleWeights(Record):
    """The labels of the rule costs, the counts of the roots, and the maxent rule model."""

    rules: Names  # Rules that are too rare for a label of their own share the empty name.
    roots: Names
    root_counts: Numbers
    weights: Weights


class Chooser(Record):
    """See `learning/chooser.h`."""

    keys: Numbers = b""  # Of the features that have vectors.
    vectors: Int8s = b""
    scale: float = 0


class Language(Record):
    """See `generation/ranking/language.py`."""

    keys: Numbers = b""  # Of the n-grams, sorted.
    shares: Int8s = b""  # For each, two probabilities by their logarithms. The bytes have no sign.
    backoffs: Int8s = b""
    cased_words: Names = ()
    weight: float = 0  # Of a sentence's negative log probability, beside the cost of its tree.
    word_cost: float = 0


@section("weights/generation", version=2)
class GenerationWeights(Record):
    """The counts of events in gold trees, and the models by which the generator ranks."""

    slots: Numbers  # A hash table; see `generation/ranking/counts.h`.
    chooser: Annotated[Chooser, Since(2)] = field(default_factory=Chooser)
    language: Annotated[Language, Since(2)] = field(default_factory=Language)


@section("weights/confidence")
class Confidence(Record):
    """A logistic regression from what the guided parser saw to whether an analysis is right."""

    coefficients: Floats  # For the features of `guide/confidence.py`.


@section("weights/tags")
class TagShares(Record):
    """Which POS tags go with each supertag, for obeying the tags that a user gives."""

    pairs: Names  # A supertag, a tab and a tag.
    shares: Floats  # How common each pair is, beside the supertag's commonest.


class Derivations(Record):
    """How to derive some productions of a CFG, in terms that outlive changes to the grammar.

    The tokens, the items and the steps each give a symbol, and are numbered in that order.
    """

    tokens: Names  # Feature structures, as `avm.h` writes them.
    items: Names  # An entry and its lexical rules, with spaces between.
    rules: Names  # The empty name stands for giving an entry its token.
    steps: Numbers  # Three columns: a rule, its left daughter, and its right one or `NONE`.


@section("weights/common")
class CommonProductions(Record):
    """The productions that parsing real text needed most often. Compiling stores them."""

    lexical: Derivations
    phrasal: Derivations


@section("weights/productions")
class Productions(Record):
    """The local trees of the treebank, for `cuteforce-cfg`."""

    keys: Numbers


class Embedding(Record):
    keys: Numbers  # Sorted.
    size: int
    scale: float
    values: Int8s  # A vector for any key that is not listed, and then one for each key.


class Dense(Record):
    inputs: int
    scales: Floats  # For each row of the matrix.
    biases: Floats
    blocks: Int8s  # Of BLOCK_ROWS by BLOCK_COLUMNS. The blocks of the first rows come first.
    # Its rows are short enough for sums of sixteen bits; see `learning/dense.h`.
    is_narrow: Annotated[bool, Since(2)] = False


class LstmDirection(Record):
    input: Dense
    memory: Dense


class SpanHeads(Record):
    attachment_size: int  # If it is 0, the output layer has no rows for attachments.
    span_output: Dense
    stems: Embedding
    binary_rules: Numbers  # The keys of those with labels of their own, sorted.
    unary_rules: Numbers
    mixing: Floats  # As `supertag/scores.h` lists them.


@section("weights/network", version=2)
class Network(Record):
    """The network that gives the supertags' scores and the rule costs."""

    pointer_size: int
    distances: int
    inputs: Embedding
    labels: Embedding
    entries: Embedding  # By their names in version 1, and then by their lexemes.
    directions: list[LstmDirection]  # Forward and backward, for each layer.
    hidden: Dense
    output: Dense
    # Version 1 scores no spans and no attachments, and has the labels of `weights/rules`.
    heads: Annotated[list[SpanHeads], Since(2)] = field(default_factory=list)  # Just one.


class Learnt(Record):
    """A matrix has a scale for each row of its values. A vector is just its scales."""

    name: str
    scales: Floats
    values: Int8s


@section("weights/large")
class LargeScorer(Record):
    """What was added to a pretrained encoder to make the scorer of the preset `best`."""

    encoder: str  # Its name at Hugging Face, or its folder.
    encoder_checksum: int  # Of its word vectors.
    layers: int  # So many of its lowest are used, or all if this is 0.
    rank: int  # Of the updates to its matrices.
    sizes: Numbers  # Of the heads, as `HeadSizes` lists them.
    vocabularies: list[Numbers]  # As `Vocabularies` lists them.
    parameters: list[Learnt]
    confidence: Confidence
    recipe: str  # The settings and the checksums of the data that made it, as JSON.


@section("weights/recipe")
class Recipe(Record):
    """How `headway teach` made the weights: its settings and its data's checksums, as JSON."""

    text: str
