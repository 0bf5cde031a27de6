#include "headway/guide/transitions.h"

namespace headway {

GuidedTransitions::GuidedTransitions(const Guide& source)
    : guide(source),
      forest_(source.forest),
      elements_(1),
      uses_(forest_.nodes.size()),
      leaves_(source.boundaries.size()),
      nodes_starting_(source.boundaries.size()) {
  for (const Forest::Node& node : forest_.nodes) bits_.push_back(nodes_starting_[node.start]++);
  for (NodeId node = 0; node < forest_.nodes.size(); ++node) {
    const Vertex start = forest_.nodes[node].start,
                 set = left_corners_.emplace_back(new_set(start));
    sets_[set + bits_[node] / 64] |= u64{1} << (bits_[node] % 64);
    for (const Branch& branch : forest_.branches_of(node)) {
      (branch.is_leaf() ? leaves_[start] : uses_[branch.left]).push_back(size32(mothers_));
      mothers_.push_back(node);
      if (!branch.is_leaf()) add_all(set, left_corners_[branch.left], start);
    }
  }
  for (auto& leaves : leaves_) {
    std::ranges::stable_sort(leaves, {}, [&](u32 leaf) { return forest_.branches[leaf].excess; });
  }
  elements_[kEmptyStack].expected_next = left_corners_.back();
}

u32 GuidedTransitions::new_set(Vertex vertex) {
  const u32 set = size32(sets_);
  sets_.resize(set + nodes_starting_[vertex] / 64 + 1);
  return set;
}

void GuidedTransitions::add_all(u32 set, u32 other, Vertex vertex) {
  for (u32 word = 0; word <= nodes_starting_[vertex] / 64; ++word)
    sets_[set + word] |= sets_[other + word];
}

// Above an element may stand the left corners of any right sister that it can have.
u32 GuidedTransitions::expected_above(ElementId stack) {
  Element& top = elements_[stack];
  if (top.expected_next == kNone) {
    top.expected_next = new_set(position(stack));
    for (const u32 use : uses_[top.node]) {
      const u32 sister = forest_.branches[use].right;
      if (sister != kNone && has(top.expected, mothers_[use])) {
        add_all(top.expected_next, left_corners_[sister], position(stack));
      }
    }
  }
  return top.expected_next;
}

void GuidedTransitions::legal_moves(ElementId stack, std::vector<LegalMove>& out) {
  out.clear();
  const Element top = elements_[stack];
  float shift_excess = 0;
  if (stack != kEmptyStack) {
    shift_excess = kInfinity;
    for (const u32 use : uses_[top.node]) {
      const Branch& branch = forest_.branches[use];
      if (!has(top.expected, mothers_[use])) continue;
      if (branch.right == kNone) {
        out.push_back({use, branch.excess});
      } else {
        shift_excess = std::min(shift_excess, branch.excess);
      }
    }
    const Element& second = elements_[top.below];
    for (const u32 use : top.below == kEmptyStack ? Span<u32>() : Span<u32>(uses_[second.node])) {
      if (forest_.branches[use].right == top.node && has(second.expected, mothers_[use])) {
        out.push_back({use, forest_.branches[use].excess});
      }
    }
  }
  if (shift_excess == kInfinity) return;
  const u32 expected = expected_above(stack);
  for (const u32 leaf : leaves_[position(stack)]) {
    if (has(expected, mothers_[leaf])) {
      out.push_back({leaf, std::max(shift_excess, forest_.branches[leaf].excess)});
    }
  }
}

Element GuidedTransitions::result(ElementId stack, BranchId number) const {
  const Branch& branch = forest_.branches[number];
  const Guide::Action& action = guide.actions[number];
  Element made{{branch, stack}, mothers_[number], number};
  if (branch.is_leaf()) {
    made.head_word = action.lexeme;
    made.signature = guide.lexemes[action.lexeme].signature;
  } else {
    const bool is_binary = branch.right != kNone;
    made.left = is_binary ? elements_[stack].below : stack;
    made.right = is_binary ? stack : kNone;
    const Element &left = elements_[made.left], &right = elements_[stack];
    const Element& head = action.head == 0 ? left : right;
    assert(left.node == branch.left && (!is_binary || right.node == branch.right));
    made.below = left.below;
    made.head_word = head.head_word;
    made.left_dependent = is_binary && action.head == 1 ? left.head_word : head.left_dependent;
    made.right_dependent = is_binary && action.head == 0 ? right.head_word : head.right_dependent;
    made.signature = signature(branch.rule, left.signature, is_binary ? right.signature : 0);
  }
  made.expected = elements_[made.below].expected_next;
  return made;
}

u32 GuidedTransitions::apply(ElementId stack, BranchId branch) {
  if (forest_.branches[branch].is_leaf()) expected_above(stack);
  elements_.push_back(result(stack, branch));
  return size32(elements_) - 1;
}

}  // namespace headway
