// The shift-reduce transition system that never leaves its forest (Matsuzaki et al. 2007, 3.2).
//
// An action is a branch of the forest: a leaf is a shift, and any other is a reduction.
#pragma once

#include "headway/guide/guide.h"
#include "headway/guide/search.h"

namespace headway {

// One element of a stack. Stacks share their tails, and an element is never changed.
struct Element {
  u32 node = kNone, branch = kNone;
  u32 below = kNone;                // The next element down.
  u32 left = kNone, right = kNone;  // The elements that were its daughters.
  u32 head = kNone;                 // A lexeme, as are the dependents most recently attached.
  u32 left_dependent = kNone, right_dependent = kNone;
  u64 signature = 0;
  u32 expected = kNone;  // The set of nodes that may stand here, on the way to a whole tree.
  u32 next = kNone;      // The same for the place above. Worked out when it is first needed.
};

// A move that the forest allows.
struct Opening {
  u32 branch;
  float regret;  // Of the best tree that the move leaves open, by the chart's costs.
};

class Transitions {
 public:
  explicit Transitions(const Guide& source);

  const Guide& guide;

  const Element& operator[](u32 stack) const { return elements_[stack]; }
  u32 position(u32 stack) const {
    return stack == kEmptyStack ? 0 : forest_.nodes[elements_[stack].node].end;
  }
  bool is_final(u32 stack) const { return elements_[stack].node == forest_.goal(); }

  // The paper's Γ(S, f): the moves after which the stack can still become a tree of the forest.
  void openings(u32 stack, std::vector<Opening>& out);
  // The element that a move would leave on top.
  Element result(u32 stack, u32 branch) const;
  u32 apply(u32 stack, u32 branch);

  // The likeliest leaf that starts at a vertex, or kNone at the end.
  u32 likeliest_leaf(u32 vertex) const {
    return leaves_[vertex].empty() ? kNone : leaves_[vertex][0];
  }
  u32 mother(u32 branch) const { return mothers_[branch]; }
  // The tree below a final stack.
  Tree tree(u32 stack) const;

 private:
  // Sets of nodes that start at one vertex are runs of words in `sets_`, a bit for each node.
  u32 new_set(u32 vertex);
  void add_all(u32 set, u32 other, u32 vertex);
  bool has(u32 set, u32 node) const {
    return sets_[set + bits_[node] / 64] >> (bits_[node] % 64) & 1;
  }
  u32 expected_above(u32 stack);
  u32 add_steps(u32 element, Tree& tree) const;

  const Forest& forest_;
  std::vector<Element> elements_;
  std::vector<u32> mothers_;              // Of each branch.
  std::vector<std::vector<u32>> uses_;    // The branches whose first daughter is each node.
  std::vector<std::vector<u32>> leaves_;  // The leaf branches at each vertex, likeliest first.
  std::vector<u32> bits_, nodes_starting_;
  std::vector<u32> left_corners_;  // For each node, the set of it and its left descendants.
  std::vector<u64> sets_;
};

}  // namespace headway
