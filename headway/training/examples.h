// Makes training examples from gold trees.
#pragma once

#include "headway/supertag/example.h"
#include "headway/treebank/gold.h"

namespace headway {

// For the parsers with no guiding forest: the likely items and the gold ones, without their tokens.
struct TreeExample {
  std::vector<WordKeys> words;
  std::vector<u32> places;
  std::vector<std::array<u32, 4>> items;  // A start, an end, an entry and a number of `rules`.
  std::vector<u32> rules;
  Tree tree;

  template <class Visit>
  void each_part(Visit visit) {
    visit(words), visit(places), visit(items), visit(rules), visit(tree);
  }
};

// For the guided parser and the feature-forest model.
struct ForestExample {
  Guide guide;
  std::vector<u32> branches;

  template <class Visit>
  void each_part(Visit visit) {
    visit(guide.forest.nodes), visit(guide.forest.branches), visit(guide.signs);
    visit(guide.actions), visit(guide.lexemes), visit(guide.boundaries), visit(branches);
  }
};

// For training a neural scorer over whole trees. Each list has an item for each branch.
struct GoldForest {
  // The negative log probability of the right trees, and its gradient by the branches' costs. Each
  // wrong branch is made cheaper by `margin`, so that a tree must lose by as much as it is wrong.
  std::pair<double, std::vector<float>> loss(Span<float> costs, float margin) const;

  Forest forest;
  std::vector<BranchParts> parts = {};
  std::vector<float> root_costs = {};
  std::vector<u8> is_right = {};  // It has the parts of some branch of the gold tree.
};

// Unless `is_checked`, the tree's items must be in the lattice, but it need not unify.
LatticeExample lattice_example(Worker& worker, std::vector<Word> words,
                               const std::vector<GoldNode>& nodes, bool is_checked);
// The MRS that the grammar gives a tree, or nothing if it cannot build that.
Utf8 gold_meaning(Worker& worker, std::vector<Word> words, const std::vector<GoldNode>& nodes);
std::optional<TreeExample> tree_example(Worker& worker, const Options& options,
                                        std::vector<Word> words,
                                        const std::vector<GoldNode>& nodes);
std::optional<ForestExample> forest_example(Worker& worker, const Options& options,
                                            std::vector<Word> words,
                                            const std::vector<GoldNode>& nodes);
std::optional<GoldForest> gold_forest(Worker& worker, const Options& options,
                                      std::vector<Word> words, const std::vector<GoldNode>& nodes,
                                      const GivenScores& scores);

}  // namespace headway
