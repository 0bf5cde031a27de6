// Chooses among the trees of CFG forests, by their costs, the perceptron or the forest model.
#pragma once

#include "headway/pipeline/parsing.h"

namespace headway {

class Disambiguator {
 public:
  Disambiguator(Parsing& parsing, Conditions conditions) : p_(parsing), conditions_(conditions) {}

  // Adds the best trees within a margin that really unify, and that it has not given before. `cost`
  // ranks them against those of other charts. With `only_first`, a list is left for later.
  void operator()(const Chart& chart, float margin, float cost, bool only_first = false);

  // Adds the trees that were not tried yet, in the order of their costs, up to `count` of them.
  void add_cheapest(const Forest& forest, Budget& budget, u32 count = kNone);

 private:
  bool add_clear_winner(const Forest& forest, float cost);
  void add_best(const Forest& forest, bool only_first);
  void search(const Guide& guide, u32 width, u32 count, float score);
  void rank(const Guide& guide, Semantic model);
  // A tree that the search has found may still be unified in the time kept for the fallbacks.
  bool is_late() const { return p_.worker.workspace.deadline.has_passed(); }
  // The new analysis, or null.
  Analysis* add(const Tree& tree);

  Parsing& p_;
  Conditions conditions_;
};

}  // namespace headway
