// One pass of each parser's learner over one example.
#pragma once

#include "headway/guide/early_update.h"
#include "headway/training/examples.h"

namespace headway {

// Each takes one pass over a sentence, with no costs: those of the taggers are far too good on the
// text that they were trained on.
void learn_unguided(Maxent& model, Worker& worker, const Options& options,
                    const TreeExample& example);
void learn_unguided(EarlyUpdate& model, Worker& worker, const Options& options,
                    const TreeExample& example);

// The gold actions of some sentences, for a classifier that is trained elsewhere.
struct GoldActions {
  void add(Worker& worker, const Options& options, const TreeExample& example);

  Features labels;
  Features features;  // Equally many for each action.
};

// Each move's score loses `cost_weight` times its cost in the forest.
void learn_guided(EarlyUpdate& model, float cost_weight, const ForestExample& example);

// How well the guided parser finds the branches of gold trees in their forests.
struct BranchScore {
  void add(const Weights& weights, u32 width, float cost_weight, const ForestExample& example);
  double f1() const { return all == 0 ? 1 : 2 * both / all; }

  double both = 0, all = 0;
};

}  // namespace headway
