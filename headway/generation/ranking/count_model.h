// What counts of gold trees tell the generator: how common each entry is, and where marks go.
//
// The weights of model format 2 have no network, and further counts in its place. Those make a
// generative model of trees. A node costs the negative log probability of its label, and each pair
// of things that go together in it takes off their pointwise mutual information.
#pragma once

#include "headway/generation/ranking/counts.h"
#include "headway/supertag/supertagger.h"

namespace headway {

// What the model sees of a subtree.
struct Summary {
  // A word is its entry's spelling with its spelling rules. Its supertag is as in parsing.
  struct Word {
    Key form = 0, supertag = 0;
  };

  u64 hash() const {
    return mix(mix(label, head.form), key(first.form, last.form, first.supertag, last.supertag));
  }

  Key label = 0;  // A phrase's rule, or a word's supertag.
  Word head, first, last;
  char32_t initial = 0;  // Of the first word.
  u32 words = 1;
  bool is_lexical = true;
};

// A node of a gold tree, in post-order: its entry or rule, and its count of daughters.
using GoldStep = std::pair<u32, u32>;

class CountModel {
 public:
  // The kinds of event. Their numbers are part of the stored hashes, so new kinds go at the end.
  enum class Kind : u32 {
    kNodes,
    kLabel,
    kEntry,
    kLexicalRule,
    kMark,
    kLabelInSlot,
    kSupertagInSlot,
    kWordInSlot,
    kLengthInSlot,
    kSisters,
    kHeads,
    kWords,
    kSupertags,
    kInitials,
    kRoot,
    kFirstWord,
    kLengths,
    kOrder,
    kHeadAndNext,
    kFinalMark,
  };

  // `forms` has the key of each entry's spelling.
  CountModel(const Grammar& grammar, const NameKeys& keys, const stored::Generation& settings,
             std::vector<Key> forms, Span<u32> slots)
      : grammar_(grammar),
        keys_(keys),
        settings_(settings),
        forms_(std::move(forms)),
        counts_(slots) {}

  // Without counts everything is free.
  explicit operator bool() const { return static_cast<bool>(counts_); }

  Summary summarize(EntryId entry, char32_t initial) const;
  Summary summarize(RuleId rule, const Summary& left, const Summary* right) const;

  float entry_cost(EntryId entry) const;
  // With no network, a tree costs the sum of these and of its entries.
  float lexical_rule_cost(RuleId rule, const Summary& daughter) const;
  float rule_cost(RuleId rule) const;
  float label_cost(RuleId rule, u32 place, Key label) const;
  float daughter_cost(RuleId rule, u32 place,
                      const Summary& daughter) const;  // Besides its label's.
  float pair_cost(RuleId rule, const Summary& left, const Summary& right) const;
  float root_cost(const Summary& top) const;

  // How often a mark ends the left daughter of a rule, from 0 to 1.
  float mark_share(RuleId rule, const Summary& left, const Summary& right, EntryId mark) const;

  // What it costs to end a sentence with a mark, or with kNone for none.
  float final_cost(const Summary& top, EntryId mark) const;

  // How often a mark ends a sentence, and how often it ends a left daughter of any rule.
  float final_uses(EntryId mark) const;
  float inner_uses(EntryId mark) const;

  // Counts the events of some trees, and returns the table to store.
  std::vector<u32> count(const std::vector<std::vector<GoldStep>>& trees) const;

 private:
  class Counter;

  static std::array<Key, 3> final_contexts(const Summary& top);
  Key rule_key(RuleId rule) const { return keys_.rules[rule]; }
  float cost(Kind kind, Key a, Key b) const;
  float label_prior(Key label) const;

  const Grammar& grammar_;
  const NameKeys& keys_;
  const stored::Generation& settings_;
  std::vector<Key> forms_;
  Counts counts_;
};

}  // namespace headway
