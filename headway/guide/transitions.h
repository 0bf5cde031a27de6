// The shift-reduce transition system that never leaves its forest (Matsuzaki et al. 2007, 3.2).
//
// An action is a branch of the forest: a leaf is a shift, and any other is a reduction.
#pragma once

#include "headway/guide/guide.h"
#include "headway/guide/search.h"

namespace headway {

// A stack element that stands for a node of the forest.
struct Element : StackElement {
  NodeId node = kNone;
  BranchId branch = kNone;
  // The heads of the dependents that were most recently attached on each side.
  LexemeId left_dependent = kNone, right_dependent = kNone;
  u64 signature = 0;
  // The set of nodes that may stand in this place of the stack, on the way to a whole tree.
  u32 expected = kNone;
  u32 expected_next = kNone;  // The same for the place above. Worked out when it is first needed.
};

// A move that the forest allows.
struct LegalMove {
  BranchId branch;
  float excess;  // `Branch::excess` of the best tree that the move leaves open.
};

class GuidedTransitions {
 public:
  explicit GuidedTransitions(const Guide& source);

  const Guide& guide;

  const Element& operator[](ElementId stack) const { return elements_[stack]; }
  Vertex position(ElementId stack) const {
    return stack == kEmptyStack ? 0 : forest_.nodes[elements_[stack].node].end;
  }
  bool is_final(ElementId stack) const { return elements_[stack].node == forest_.goal(); }

  // The paper's Γ(S, f): the moves after which the stack can still become a tree of the forest.
  void legal_moves(ElementId stack, std::vector<LegalMove>& out);
  // The element that a move would leave on top.
  Element result(ElementId stack, BranchId branch) const;
  ElementId apply(ElementId stack, BranchId branch);

  // The likeliest leaf that starts at a vertex, or kNone at the end.
  BranchId likeliest_leaf(Vertex vertex) const {
    return leaves_[vertex].empty() ? kNone : leaves_[vertex][0];
  }
  NodeId mother(BranchId branch) const { return mothers_[branch]; }
  // The tree below a final stack.
  Tree tree(ElementId stack) const {
    assert(is_final(stack));
    return tree_from(elements_[stack].left, [&](ElementId element) { return elements_[element]; });
  }

 private:
  // Sets of nodes that start at one vertex are runs of words in `sets_`, a bit for each node.
  u32 new_set(Vertex vertex);
  void add_all(u32 set, u32 other, Vertex vertex);
  bool has(u32 set, NodeId node) const {
    return sets_[set + bits_[node] / 64] >> (bits_[node] % 64) & 1;
  }
  u32 expected_above(ElementId stack);

  const Forest& forest_;
  std::vector<Element> elements_;
  std::vector<NodeId> mothers_;                // Of each branch.
  std::vector<std::vector<BranchId>> uses_;    // The branches whose first daughter is each node.
  std::vector<std::vector<BranchId>> leaves_;  // The leaf branches at each vertex, likeliest first.
  std::vector<u32> bits_;            // The bit of each node, in the sets of its start vertex.
  std::vector<u32> nodes_starting_;  // How many start at each vertex.
  std::vector<u32> left_corners_;    // For each node, the set of it and its left descendants.
  std::vector<u64> sets_;
};

}  // namespace headway
