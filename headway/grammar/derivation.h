// Lexical lattices, the derivation trees over them, and their UDF notation.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

struct Extent {
  u32 start = 0, end = 0;  // Vertices of the lattice.
  int from = -1, to = -1;  // Characters of the line.

  Extent through(const Extent& last) const { return {start, last.end, from, last.to}; }
  bool operator==(const Extent&) const = default;
};

struct Token : Extent {
  Text form;
  Graph graph;  // Null in a grammar without token structures.
};

// A lexical entry with its lexical rules, innermost first.
struct Item : Extent {
  u32 entry = kNone;
  Span<u32> rules, tokens;  // Kept in an arena, since a lattice has hundreds of items.
  Graph sign;               // Null until it is built.
  Graph outline = {};       // A restricted sign that subsumes it, where that is known.
  bool admitted = false;    // The lexical filters have let it pass.
  bool refused = false;     // It failed to build, or was filtered out.

  u32 producer() const { return rules.empty() ? kNone : rules.back(); }
};

// Vertices are numbered left to right. Items are sorted by their start.
struct Lattice {
  std::vector<Token> tokens;
  std::vector<Item> items;
  // Twice the number of words before each vertex, plus one for a vertex inside a word.
  std::vector<u32> places;

  u32 last_vertex() const { return size32(places) - 1; }
};

// The forms of some tokens, with spaces between.
Text spelling(const Lattice& lattice, Span<u32> tokens);

// An item's sign in scratch space, or kNone if it has none.
Ref assemble(const Grammar& grammar, Unifier& unifier, const Lattice& lattice, const Item& item);
// Gives an item its sign, unless that was tried before. False if it is refused.
bool build(const Grammar& grammar, Workspace& workspace, const Lattice& lattice, Item& item);

// A leaf has no rule, and `left` is its item. Otherwise `left` and `right` are earlier steps.
struct Step {
  u32 rule = kNone, left = kNone, right = kNone;
  u32 forced = false;  // A daughter that does not fit joins by default unification, the head first.

  bool is_leaf() const { return rule == kNone; }
};

// Steps in post-order, as a shift-reduce parser takes them.
using Tree = std::vector<Step>;

// The part of a tree that one of its steps is the top of.
Tree subtree(const Tree& tree, u32 top);

// The items of its leaves, left to right.
std::vector<u32> fringe(const Tree& tree);

std::vector<Extent> extents(const Lattice& lattice, const Tree& tree);

// A hash of the names and spans in a subtree: items that differ only in their tokens are equal.
u64 signature(const Item& item);
inline u64 signature(u32 rule, u64 left, u64 right) { return mix(mix(left, rule), right); }
std::vector<u64> signatures(const Lattice& lattice, const Tree& tree);

class UdfWriter {
 public:
  UdfWriter(const Grammar& grammar, const Unifier& unifier, const Lattice& lattice)
      : grammar_(grammar), unifier_(unifier), lattice_(lattice) {}

  void open_root(TextView name);
  void open(TextView name, const Extent& extent);
  void close() { text += U')'; }
  void write(const Tree& tree) { write(tree, extents(lattice_, tree), size32(tree) - 1); }
  void write_terminal(Span<u32> tokens);

  Text text;

 private:
  void write(const Tree& tree, const std::vector<Extent>& spans, u32 step);

  const Grammar& grammar_;
  const Unifier& unifier_;
  const Lattice& lattice_;
  u32 node_count_ = 0;
};

}  // namespace headway
