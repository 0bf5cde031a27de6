// The part of a model that generates.
#pragma once

#include "headway/generation/chart.h"
#include "headway/generation/ranking/features.h"
#include "headway/generation/realizer.h"
#include "headway/lexical/lexicon.h"

namespace headway {

// One search of the chart.
struct GenerationPass {
  Limits limits;
  u64 work;
  u32 most_parts;  // It is skipped for a larger input.
};

struct GenerationOptions {
  std::vector<GenerationPass> passes;  // Tried in turn, until there are enough results.
  bool is_ranked;                      // The costs count, and punctuation is left out of the chart.
  u32 results;                         // The most trees to give.
  u32 enough;                          // So many of those end the search.
  float margin;                        // Beyond those, a tree may cost so much more than the best.
  bool needs_properties;  // Otherwise it is enough that a sentence does not contradict them.
  double seconds;         // Zero sets no deadline.
};

struct Generated {
  std::vector<Realization> sentences;
  // These stand in where there is no sentence. The nearest lacks only some of the properties.
  std::optional<Realization> nearest;
  std::vector<Realization> pieces;
  bool is_cut_short = false;  // The work or the time ran out.
  u32 edges = 0;
};

// What an entry or a rule adds to an MRS. Variables are numbered within it.
struct Contribution {
  using Roles = std::vector<std::pair<Feature, u32>>;

  // Each has its predicate's type and name, its constant's type and name, and its roles.
  std::vector<std::tuple<Type, Text, std::optional<Type>, Text, Roles>> relations;
  std::vector<std::pair<Type, Roles>> constraints;
  std::vector<Text> words;  // An entry's, as the lexicon writes them.
  Text tag;                 // That which a generic entry wants of its token.
};

class Generator {
 public:
  Generator(const Sections& sections, const Grammar& grammar, const NameKeys& keys,
            const Semantics& semantics, const Characters& characters, const Lexicon& lexicon);

  Span<EntryId> entries_for(TextView key) const;
  Contribution describe(Unifier& unifier, bool is_rule, u32 id) const;
  Task task(Workspace& workspace, SlotCheck& slot_check, const Meaning& meaning,
            std::vector<Seed> seeds, bool is_ranked, bool strict) const;
  Generated generate(Task& task, const GenerationOptions& options) const;
  // Applies the post-generation mapping to the words of each lexical item. Nothing if the grammar
  // has no such rules.
  std::optional<std::vector<Text>> map_words(LexicalSpace& workspace,
                                             const std::vector<std::vector<Text>>& items) const;

 private:
  const Grammar& grammar_;
  const NameKeys& keys_;
  const Semantics& semantics_;
  stored::Generation settings_;
  stored::SemanticIndex index_;
  Restrictor packing_, deferring_;
  Mapping mapping_;

 public:
  const CountModel counts;
  const Chooser chooser;
};

}  // namespace headway
