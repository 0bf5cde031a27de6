// A compiled grammar: types, rules, roots and lexicon. Immutable, and shared by all threads.
#pragma once

#include <array>

#include "headway/grammar/copier.h"
#include "headway/grammar/quick_check.h"

namespace headway {

struct Rule {
  explicit Rule(Reader& in);

  TextView name;
  Graph graph;
  u32 arity, head;
  bool lexical, spelling, spanning_only;
  std::array<std::vector<u32>, 2> demands;  // The quick check of each daughter.
};

struct Root {
  explicit Root(Reader& in) : name(in.text()), graph(in.words().data()) {}

  TextView name;
  Graph graph;
};

struct Grammar {
  explicit Grammar(const Sections& sections);

  u32 find_rule(TextView name) const;
  // The rule filter: false if nothing that `producer` builds can be that daughter of `rule`.
  // A lexical entry's producer is kNone.
  bool feeds(u32 producer, u32 rule, u32 daughter) const {
    if (producer == kNone || filter.empty()) return true;
    const std::size_t bit = (producer * rules.size() + rule) * 2 + daughter;
    return filter[bit / 32] >> (bit % 32) & 1;
  }

  // In scratch space: the slot of a rule's daughter, and a finished mother without its daughters.
  Ref daughter(Unifier& unifier, Ref rule, u32 index) const;
  Ref mother(Unifier& unifier, Ref rule) const;
  // The first root condition that a sign meets, or kNone.
  u32 first_root(Unifier& unifier, Ref sign) const;
  // Starts afresh and applies a rule to stored signs. Returns the mother, or kNone.
  Ref apply(Unifier& unifier, u32 rule, Graph left, Graph right = {}) const;
  // An entry's sign, with no tokens yet.
  Ref instantiate(Unifier& unifier, u32 entry) const;
  bool attach_tokens(Unifier& unifier, Ref sign, Span<Graph> tokens) const;

  Types types;
  QuickCheck quick_check;
  std::vector<Rule> rules;
  std::vector<u32> unary_rules, binary_rules, lexical_rules;
  std::vector<Root> roots;
  Feature args;
  Span<Feature> deleted_daughters;
  Span<u32> filter;

  // Entries are stored as descriptions, which are a hundredth of the size of their signs.
  Names entry_names;
  Span<Type> entry_types;
  Table entry_code;
  Path tokens_path, last_token_path;
};

// What one thread needs to unify, with room for the signs and tokens of one sentence.
struct Workspace {
  explicit Workspace(const Types& types) : unifier(types), copier(unifier) {}
  Workspace(const Workspace&) = delete;

  // Null if `node` is kNone or cyclic.
  Graph keep(Ref node) { return node == kNone ? Graph() : arena.keep(copier.copy(node)); }
  void next_sentence() {
    arena.clear();
    unifier.forget_strings();
  }

  Unifier unifier;
  Copier copier;
  Arena arena;
};

}  // namespace headway
