// A compiled grammar: types, rules, roots and lexicon. Immutable, and shared by all threads.
#pragma once

#include <array>

#include "headway/unification/quick_check.h"
#include "headway/unification/workspace.h"

namespace headway {

using RuleId = u32;   // Indexes `Grammar::rules`.
using RootId = u32;   // Indexes `Grammar::roots`.
using EntryId = u32;  // Indexes `Grammar::entry_names`.

struct Rule {
  explicit Rule(const stored::Rule& rule);

  TextView name;
  Graph graph;
  u32 arity;
  u32 head;  // The head daughter, from 0.
  bool is_lexical, changes_spelling, is_spanning_only;
  std::array<std::vector<u32>, 2> demands;  // The quick check of each daughter.
};

// A root condition, or the template of a category label.
struct NamedGraph {
  explicit NamedGraph(const stored::NamedGraph& given)
      : name(given.name), graph(given.graph.data()) {}

  TextView name;
  Graph graph;
};

struct Grammar {
  explicit Grammar(const Sections& sections);

  // Returns kNone if there is no such rule.
  RuleId find_rule(TextView name) const;
  // The rule filter: false if nothing that `producer` builds can be that daughter of `rule`.
  // A lexical entry's producer is kNone.
  bool feeds(RuleId producer, RuleId rule, u32 daughter) const {
    if (producer == kNone || filter.empty()) return true;
    const std::size_t bit = (producer * rules.size() + rule) * 2 + daughter;
    return filter[bit / 32] >> (bit % 32) & 1;
  }

  // In scratch space: the slot of a rule's daughter, and a finished mother without its daughters.
  Ref daughter(Unifier& unifier, Ref rule, u32 index) const;
  Ref mother(Unifier& unifier, Ref rule) const;
  // The first root condition that a sign meets, or kNone.
  RootId first_root(Unifier& unifier, Ref sign) const;
  // Starts afresh and applies a rule to stored signs. Returns the mother, or kNone.
  Ref apply(Unifier& unifier, RuleId rule, Graph left, Graph right = {}) const;
  // An entry's sign, with no tokens yet.
  Ref instantiate(Unifier& unifier, EntryId entry) const;
  // Unifies the structures of tokens into an entry's sign. False if they do not fit.
  bool attach_tokens(Unifier& unifier, Ref sign, Span<Graph> tokens) const;

  Types types;
  QuickCheck quick_check;
  std::vector<Rule> rules;
  std::vector<RuleId> unary_rules, binary_rules, lexical_rules;
  std::vector<NamedGraph> roots;
  Feature args;
  Span<Feature> deleted_daughters;
  Span<u32> filter;  // The bits that `feeds` reads.

  // Entries are stored as descriptions, which are a hundredth of the size of their signs.
  Names entry_names;
  Span<Type> entry_types;
  Table entry_code;
  Path tokens_path, last_token_path;
};

}  // namespace headway
