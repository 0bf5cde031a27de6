#include "headway/guide/transitions.h"

namespace headway {

Transitions::Transitions(const Guide& source)
    : guide(source),
      forest_(source.forest),
      elements_(1),
      uses_(forest_.nodes.size()),
      leaves_(source.boundaries.size()),
      nodes_starting_(source.boundaries.size()) {
  for (const Forest::Node& node : forest_.nodes) bits_.push_back(nodes_starting_[node.start]++);
  for (u32 node = 0; node < forest_.nodes.size(); ++node) {
    const u32 start = forest_.nodes[node].start, set = left_corners_.emplace_back(new_set(start));
    sets_[set + bits_[node] / 64] |= u64{1} << (bits_[node] % 64);
    for (const Branch& branch : forest_.branches_of(node)) {
      (branch.is_leaf() ? leaves_[start] : uses_[branch.left]).push_back(size32(mothers_));
      mothers_.push_back(node);
      if (!branch.is_leaf()) add_all(set, left_corners_[branch.left], start);
    }
  }
  for (auto& leaves : leaves_) {
    std::ranges::stable_sort(leaves, {}, [&](u32 leaf) { return forest_.branches[leaf].regret; });
  }
  elements_[kEmptyStack].next = left_corners_.back();
}

u32 Transitions::new_set(u32 vertex) {
  const u32 set = size32(sets_);
  sets_.resize(set + nodes_starting_[vertex] / 64 + 1);
  return set;
}

void Transitions::add_all(u32 set, u32 other, u32 vertex) {
  for (u32 word = 0; word <= nodes_starting_[vertex] / 64; ++word)
    sets_[set + word] |= sets_[other + word];
}

// Above an element may stand the left corners of any right sister that it can have.
u32 Transitions::expected_above(u32 stack) {
  Element& top = elements_[stack];
  if (top.next == kNone) {
    top.next = new_set(position(stack));
    for (const u32 use : uses_[top.node]) {
      const u32 sister = forest_.branches[use].right;
      if (sister != kNone && has(top.expected, mothers_[use])) {
        add_all(top.next, left_corners_[sister], position(stack));
      }
    }
  }
  return top.next;
}

void Transitions::openings(u32 stack, std::vector<Opening>& out) {
  out.clear();
  const Element top = elements_[stack];
  float shift_regret = 0;
  if (stack != kEmptyStack) {
    shift_regret = kInfinity;
    for (const u32 use : uses_[top.node]) {
      const Branch& branch = forest_.branches[use];
      if (!has(top.expected, mothers_[use])) continue;
      if (branch.right == kNone) {
        out.push_back({use, branch.regret});
      } else {
        shift_regret = std::min(shift_regret, branch.regret);
      }
    }
    const Element& second = elements_[top.below];
    for (const u32 use : top.below == kEmptyStack ? Span<u32>() : Span<u32>(uses_[second.node])) {
      if (forest_.branches[use].right == top.node && has(second.expected, mothers_[use])) {
        out.push_back({use, forest_.branches[use].regret});
      }
    }
  }
  if (shift_regret == kInfinity) return;
  const u32 expected = expected_above(stack);
  for (const u32 leaf : leaves_[position(stack)]) {
    if (has(expected, mothers_[leaf])) {
      out.push_back({leaf, std::max(shift_regret, forest_.branches[leaf].regret)});
    }
  }
}

Element Transitions::result(u32 stack, u32 number) const {
  const Branch& branch = forest_.branches[number];
  const Guide::Action& action = guide.actions[number];
  Element made{mothers_[number], number, stack};
  if (branch.is_leaf()) {
    made.head = action.lexeme;
    made.signature = guide.lexemes[action.lexeme].signature;
  } else {
    const bool is_binary = branch.right != kNone;
    made.left = is_binary ? elements_[stack].below : stack;
    made.right = is_binary ? stack : kNone;
    const Element &left = elements_[made.left], &right = elements_[stack];
    const Element& head = action.head == 0 ? left : right;
    made.below = left.below;
    made.head = head.head;
    made.left_dependent = is_binary && action.head == 1 ? left.head : head.left_dependent;
    made.right_dependent = is_binary && action.head == 0 ? right.head : head.right_dependent;
    made.signature = signature(branch.rule, left.signature, is_binary ? right.signature : 0);
  }
  made.expected = elements_[made.below].next;
  return made;
}

u32 Transitions::apply(u32 stack, u32 branch) {
  if (forest_.branches[branch].is_leaf()) expected_above(stack);
  elements_.push_back(result(stack, branch));
  return size32(elements_) - 1;
}

u32 Transitions::add_steps(u32 element, Tree& tree) const {
  const Element& made = elements_[element];
  Step step = forest_.branches[made.branch];
  if (made.left != kNone) step.left = add_steps(made.left, tree);
  if (made.right != kNone) step.right = add_steps(made.right, tree);
  tree.push_back(step);
  return size32(tree) - 1;
}

Tree Transitions::tree(u32 stack) const {
  Tree tree;
  add_steps(elements_[stack].left, tree);
  return tree;
}

}  // namespace headway
