// Rebuilds a tree of the generator's chart with whole signs, punctuates it, and checks its MRS.
//
// Punctuation would multiply every edge of the chart, so the ranked search ignores it. Here each
// rule gets the marks that it usually has, or else those without which it does not unify.
#pragma once

#include "headway/generation/task.h"
#include "headway/grammar/derivation.h"
#include "headway/support/utf8.h"

namespace headway {

struct Realization {
  // In post-order: the entry or rule, its count of daughters, and its seed.
  std::vector<std::tuple<u32, u32, SeedId>> nodes;
  Text root;
  Utf8 mrs;
  float cost = 0;  // The realizer sets that of the final mark, to which the tree's is added.
  bool has_properties = true;  // Its words express all those of the input.
};

class Realizer {
 public:
  // Adds seeds for the marks to the task. They have no cells, so no chart uses them.
  Realizer(Task& task, bool punctuates);

  // Nothing unless the grammar licenses the tree, and its MRS is the input's but for properties.
  std::optional<Realization> sentence(const Tree& tree);
  // Any tree as it is, unchecked.
  Realization piece(const Tree& tree);

 private:
  using BuiltId = u32;

  // Phrases never change, so a tree with one more mark shares most of the tree without it.
  struct Built {
    SeedId seed;
    BuiltId left, right;
    Graph sign;
    Summary summary;
    bool is_word;  // Perhaps with marks attached.
  };

  struct Mark {
    SeedId opening, closing;
  };

  BuiltId make(SeedId seed, BuiltId left, BuiltId right, bool is_mark = false);
  bool is_final(SeedId mark) const;
  bool is_inner(SeedId mark) const;  // It is a single mark, and seldom ends a sentence.
  BuiltId attach(BuiltId phrase, SeedId mark, bool at_end);
  BuiltId marked(BuiltId phrase, const Mark& mark);
  BuiltId punctuate(SeedId seed, BuiltId left, BuiltId right);
  BuiltId build(const Tree& tree, bool may_clash);
  u32 list(BuiltId phrase, Realization& out) const;

  Task& task_;
  std::vector<Mark> marks_, final_marks_;  // The commonest first.
  std::vector<SeedId> opening_rules_, closing_rules_;
  std::vector<Built> phrases_;
  std::unordered_map<u64, BuiltId> made_;  // The trees of a forest share most of their phrases.
};

}  // namespace headway
