// A maximum-entropy model of the dependencies in a packed forest (Miyao and Tsujii 2003, section
// 3).
#pragma once

#include "headway/guide/guide.h"

namespace headway {

// The paper's three models of a tree's semantics, given its supertags.
enum class Semantic {
  kIgnored,      // Its baseline of syntax alone.
  kIndependent,  // Its traditional baseline: each word chooses its head for itself.
  kWhole,        // Normalized over the trees of the forest.
};

// A forest whose nodes are split by their head words, so that each branch makes one dependency.
class FeatureForest {
 public:
  // Given the branches of a gold tree, only trees with its supertags are kept.
  explicit FeatureForest(const Guide& guide, Span<u32> gold_branches = {});

  Forest forest;

  // Sets the cost of each branch. `supertags` has the log probability of each item.
  void price(const Weights& weights, Semantic model, Span<float> supertags);
  // The paper's log Z for the supertags of a tree, once the forest is priced.
  double log_normalizer(const Tree& tree) const;

  bool is_ambiguous() const { return forest.branches.size() > forest.nodes.size(); }
  // Returns minus the log probability of the gold tree, and adds its gradient. The number of
  // weights is a power of two.
  double add_gradient(Span<double> weights, Semantic model, std::span<double> gradient) const;

 private:
  static constexpr u32 kFeatures = 14;

  struct Dependency {
    u32 dependent;  // A word's position. A unary rule has none.
    std::array<Key, kFeatures> features;
  };

  static Dependency describe(Key label, const Lexeme& head, const Lexeme* dependent);
  template <class Weight>
  std::vector<double> scores(Weight weight) const;
  // Turns scores into log probabilities among the dependencies of each dependent.
  void normalize_each_word(std::vector<double>& scores) const;
  // The log of the sum over the subtrees of each node, where a branch adds `score(number)`.
  template <class Score>
  std::vector<double> inside(Score score) const;
  // Fills in how often each dependency is expected, and returns log Z.
  double expect(Span<double> scores, std::span<double> counts) const;

  std::vector<Dependency> dependencies_;
  std::vector<u32> made_by_;  // The dependency of each branch, or kNone for a leaf.
  std::vector<u32> gold_;
};

}  // namespace headway
