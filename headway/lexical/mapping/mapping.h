// Chart mapping (Adolphs et al. 2008): rewrites a lattice of feature structures, rule by rule.
#pragma once

#include "headway/lexical/mapping/probes.h"
#include "headway/lexical/mapping/traces.h"
#include "headway/lexical/morphology.h"
#include "headway/lexical/regex.h"

namespace headway {

// What one thread needs to make lattices.
struct LexicalSpace : Workspace {
  LexicalSpace(const Types& types, const Characters& characters)
      : Workspace(types), matcher(characters), mapping_cache(types.first_free_string) {}

  // Each of these gives what lasts for the rest of the sentence.
  Shaped split(Graph graph) { return mapping_cache.split(graph, arena); }
  Shaped split(Ref node) { return split(node == kNone ? Graph() : copier.copy(node)); }
  Graph join(const Shaped& value) { return mapping_cache.join(value, arena); }
  void forget_strings() {
    unifier.strings.forget();
    mapping_cache.forget_strings();
    spellings = {};
  }

  Deadline deadline;  // Of the sentence in hand.
  Matcher matcher;
  MappingCache mapping_cache;
  Traces traces;
  Cache<std::vector<u32>> generics;  // The entries that each kind of token takes.
  Cache<Spellings> spellings;        // Of each form, with any rules that it was given.
  DenseMemo filter_slots;  // The `SlotSet` of an item in the lexical filters, by its symbol.
  std::vector<std::vector<u32>> waiting;  // In a mapping: the edges that wait for each rule.
};

struct MappingLattice {
  struct Edge {
    Shaped value;
    u32 start, end;
    bool alive = true;
    u32 word = kNone;  // The input token that it was made from, or the first of several.
  };

  std::vector<Edge> edges;      // Rules append to these, and mark the ones they consume.
  std::vector<double> offsets;  // Of each vertex, in words. A split word gains vertices.
  u32 last_vertex = 0;
};

// A stored rule, with the cheap tests that come before unification. The paths that those tests read
// are numbered, so that the type of an edge at a path is looked up only once for all rules.
struct MappingRule : stored::MappingRule {
  explicit MappingRule(const stored::MappingRule& given) : stored::MappingRule(given) {}

  // For each pattern.
  std::vector<Regex> regexes;
  std::vector<u32> pattern_paths;
  u32 first_slot = 0, first_pattern = 0;  // Among those of all the rules.
};

// The cheap tests of one slot of a rule.
struct SlotTests {
  u32 rule;
  Probes probes;
  std::vector<std::pair<u32, Type>> numbered = {};  // The same, by the numbers of their paths.
  std::vector<u32> patterns = {};                   // Those of the rule that read this slot.
};

// A bit for each slot of a mapping. Where there are many, some share one. That only costs time.
using SlotSet = u32;

class Mapping {
 public:
  Mapping(const Types& types, const Characters& characters, const stored::Mapping& given);

  // Throws LimitError if the rules make more than `max_edges` edges.
  void apply(LexicalSpace& workspace, MappingLattice& lattice, u32 max_edges) const;
  // A slot that is not in this set takes no edge that the graph subsumes.
  SlotSet slots_open_to(Unifier& unifier, Graph graph) const;
  // False if no rule can consume an edge with such a set.
  bool may_consume(SlotSet slots) const { return slots & consuming_; }
  // Takes such sets for some edges, and one of those edges. Returns the edges that may have a part
  // in consuming it, itself among them; or none if no rule can.
  std::vector<u32> threats(Span<SlotSet> slots, u32 edge) const;
  bool empty() const { return rules_.empty(); }
  // True if every rule looks only at edges that share one span, and adds none.
  bool is_local() const { return is_local_; }

 private:
  class Application;
  class Tester;

  // The path that a slot's first pattern reads, and its number among those of all the rules.
  struct FirstPattern {
    u32 path = kNone, number = kNone;
  };

  // The top bit is left out, so that no set is kNone.
  static SlotSet only(u32 slot) { return 1U << slot % 31; }
  u32 first_slot(u32 rule) const {
    return rule < rules_.size() ? rules_[rule].first_slot : size32(slots_);
  }

  const Characters& characters_;
  bool is_local_ = true;
  std::vector<MappingRule> rules_;
  std::vector<SlotTests> slots_;              // Of all the rules.
  std::vector<FirstPattern> first_patterns_;  // For each of those.
  u32 first_local_ = 0;  // From this rule on, each stays within one span, and none jumps.
  u32 pattern_count_ = 0;
  SlotSet consuming_ = 0;
  std::vector<std::vector<Feature>> paths_;  // All that the rules test.
};

}  // namespace headway
