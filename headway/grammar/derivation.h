// Derivation trees over a lattice.
#pragma once

#include "headway/grammar/lattice.h"

namespace headway {

// One node of a tree: a leaf with its item, or a rule with its daughters. Trees, forests, charts
// and stacks are all made of these, and `Daughter` says what the daughters' numbers index there.
template <class Daughter>
struct LocalTree {
  RuleId rule = kNone;     // kNone for a leaf.
  Daughter left = kNone;   // kNone for a leaf.
  Daughter right = kNone;  // kNone unless the rule is binary.
  u32 forced = false;      // The daughter that is not the head may join by default unification.
  ItemId item = kNone;     // kNone unless it is a leaf.

  static LocalTree leaf(ItemId item) { return {.item = item}; }
  bool is_leaf() const { return rule == kNone; }
  bool is_unary() const { return !is_leaf() && !is_binary(); }
  bool is_binary() const { return right != kNone; }
  bool operator==(const LocalTree&) const = default;
};

using StepId = u32;  // Indexes a `Tree`.
using Step = LocalTree<StepId>;

// Steps in post-order, as a shift-reduce parser takes them. So the top is last, and "Kim slept" is
// {leaf(kim), leaf(slept), {subject-head, 0, 1}}.
using Tree = std::vector<Step>;

// Rebuilds a tree from back-pointers, and appends it to `tree`. `local_tree(id)` returns the local
// tree of a node, whose daughters are further ids. Returns the step at the top.
template <class Id, class LocalTreeOf>
StepId append_tree(Id top, const LocalTreeOf& local_tree, Tree& tree) {
  const LocalTree<Id> node = local_tree(top);
  assert(node.is_leaf() == (node.left == kNone) && node.is_leaf() == (node.item != kNone));
  const StepId left = node.is_leaf() ? kNone : append_tree(node.left, local_tree, tree);
  const StepId right = node.is_binary() ? append_tree(node.right, local_tree, tree) : kNone;
  tree.push_back({node.rule, left, right, node.forced, node.item});
  return size32(tree) - 1;
}

template <class Id, class LocalTreeOf>
Tree tree_from(Id top, const LocalTreeOf& local_tree) {
  Tree tree;
  append_tree(top, local_tree, tree);
  return tree;
}

// The part of a tree that one of its steps is the top of.
inline Tree subtree(const Tree& tree, StepId top) {
  return tree_from(top, [&](StepId step) { return tree[step]; });
}

// The items of its leaves, left to right.
std::vector<ItemId> fringe(const Tree& tree);

// The stretch that each step covers.
std::vector<Extent> extents(const Lattice& lattice, const Tree& tree);

// A signature is a hash of the names and spans in a subtree. It identifies the subtree across
// charts and forests. Items that differ only in their tokens have the same one.
u64 signature(const Item& item);
inline u64 signature(RuleId rule, u64 left, u64 right) { return mix(mix(left, rule), right); }
std::vector<u64> signatures(const Lattice& lattice, const Tree& tree);

}  // namespace headway
