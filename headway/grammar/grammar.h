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
  // A rule of three or more daughters is a chain of binary steps (`binarization.py`). Each step
  // but the last builds a partial phrase, which only the next step may take.
  bool builds_partial() const { return !slots.empty() && mother.empty(); }
  std::vector<Path> slots;  // Of a step's daughters. Other rules have theirs in ARGS.
  Path mother;              // Of the last step's mother.
  RuleId continues;         // The step before this one, or kNone.

  std::array<std::vector<u32>, 2> demands;  // The quick check of each daughter.
};

// A root condition, or the template of a category label.
struct NamedGraph {
  explicit NamedGraph(const stored::NamedGraph& given)
      : name(given.name), graph(given.graph.data()) {}

  TextView name;
  Graph graph;
};

// The first of some conditions that a sign meets, or kNone. The sign is left as it was.
RootId first_met(Unifier& unifier, Span<NamedGraph> roots, Ref sign);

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

  // The rule itself if it builds a partial phrase, and otherwise kNone. It may be kNone.
  RuleId partial_step(RuleId rule) const {
    return rule < rules.size() && rules[rule].builds_partial() ? rule : kNone;
  }
  // The step that finishes a rule, and has its name. The steps of a rule are consecutive.
  RuleId last_step(RuleId rule) const {
    return rules[rule].builds_partial() ? last_step(rule + 1) : rule;
  }
  // How many daughters the grammar's own rule has, up to this step.
  u32 daughter_count(RuleId rule) const {
    return rules[rule].continues == kNone ? rules[rule].arity
                                          : daughter_count(rules[rule].continues) + 1;
  }
  // The partial phrase that a daughter of a rule must be, or kNone if it must be a whole one.
  RuleId partial_wanted(RuleId rule, u32 daughter) const {
    return daughter == 0 ? rules[rule].continues : kNone;
  }

  // In scratch space: the slot of a rule's daughter, and a finished mother without its daughters.
  // `loaded` is the rule's graph.
  Ref daughter(Unifier& unifier, RuleId rule, Ref loaded, u32 index) const;
  Ref mother(Unifier& unifier, RuleId rule, Ref loaded) const;
  // The first root condition that a sign meets, or kNone.
  RootId first_root(Unifier& unifier, Ref sign) const { return first_met(unifier, roots, sign); }
  // Starts afresh and applies a rule to stored signs. Returns the mother, or kNone.
  // `instance` may be a more specific graph to use for the rule.
  Ref apply(Unifier& unifier, RuleId rule, Graph left, Graph right = {}, Graph instance = {}) const;
  // An entry's sign, with no tokens yet.
  Ref instantiate(Unifier& unifier, EntryId entry) const;
  // Unifies the structures of tokens into an entry's sign. False if they do not fit.
  bool attach_tokens(Unifier& unifier, Ref sign, Span<Graph> tokens) const;

  // What it costs to override a value: the price of the last feature of its path that has one.
  float override_cost(Path path) const;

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

 private:
  stored::OverrideCosts override_costs_;
};

}  // namespace headway
