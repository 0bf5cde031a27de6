// The lexical lattice of a sentence: its tokens, and the lexical items over them.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

using Vertex = u32;   // A point between tokens. Vertices are numbered left to right from 0.
using TokenId = u32;  // Indexes `Lattice::tokens`.
using ItemId = u32;   // Indexes `Lattice::items`.

// A stretch of the sentence.
struct Extent {
  Vertex start = 0, end = 0;
  int from = -1, to = -1;  // Characters of the line, or -1 where they are not known.

  // From the start of this stretch to the end of another.
  Extent through(const Extent& last) const { return {start, last.end, from, last.to}; }
  bool operator==(const Extent&) const = default;
};

using ShapeId = u32;

// A feature structure, as its strings and the rest of it; see `mapping/cache.h`. The strings are
// kept in the arena of the sentence.
struct Shaped {
  ShapeId shape = kNone;  // kNone stands for no structure.
  Span<Type> strings;

  explicit operator bool() const { return shape != kNone; }
  bool operator==(const Shaped& other) const {
    return shape == other.shape && std::ranges::equal(strings, other.strings);
  }
};

// A token as token mapping leaves it.
struct Token : Extent {
  Text form;
  Graph graph;  // Null in a grammar without token structures.
  // The names of its spelling rules, where the input gave them and not an inflected form.
  const std::vector<Text>* rules = nullptr;
  Shaped value = {};  // The same as its graph.
};

// A lexical item: an entry over some tokens, with its lexical rules, innermost first.
struct Item : Extent {
  EntryId entry = kNone;
  // Kept in an arena, since a lattice has hundreds of items.
  Span<RuleId> rules;
  Span<TokenId> tokens;
  Graph sign;               // Null until `build` is called. Most items are never built.
  Graph restricted = {};    // The sign under the packing restrictor, where that is known.
  u32 symbol = kNone;       // That of `restricted`, in the CFG of lexical rules.
  bool admitted = false;    // The lexical filters have let it pass.
  bool refused = false;     // It failed to build, or was filtered out.
  ItemId replaces = kNone;  // For a generic entry that is offered as a repair: the word's own item.

  // The rule that made it, for the rule filter; kNone for a bare entry.
  RuleId producer() const { return rules.empty() ? kNone : rules.back(); }
};

struct Lattice {
  std::vector<Token> tokens;
  std::vector<Item> items;  // Sorted by their start.
  // Where each vertex lies among the words that the taggers see: twice the number of words before
  // it, plus one if it is inside a word. Token mapping may split a word, so "a well-known fact" as
  // "a | well- | known | fact" has the places 0, 2, 3, 4 and 6.
  std::vector<u32> places;

  Vertex last_vertex() const { return size32(places) - 1; }
};

// The forms of some tokens, with spaces between.
Text spelling(const Lattice& lattice, Span<TokenId> tokens);

// An item's sign in scratch space, or kNone if it has none.
Ref assemble(const Grammar& grammar, Unifier& unifier, const Lattice& lattice, const Item& item);

// The same for an entry with its tokens, before any lexical rule.
Ref assemble_stem(const Grammar& grammar, Unifier& unifier, const Lattice& lattice,
                  const Item& item);

// Gives an item its sign, unless that was tried before. False if it is refused.
bool build(const Grammar& grammar, Workspace& workspace, const Lattice& lattice, Item& item);

}  // namespace headway
