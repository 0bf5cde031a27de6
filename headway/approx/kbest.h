// Lazy enumeration of a forest's trees, cheapest first (Jiménez and Marzal 2000).
#pragma once

#include <optional>
#include <queue>
#include <utility>

#include "headway/approx/budget.h"
#include "headway/approx/forest.h"

namespace headway {

// `Policy` decides which subtrees count. Its `admit(node, branch, left, right)` gets the values of
// a subtree's daughters, null where it has none, and returns the subtree's value or nothing.
template <class Policy>
class KBest {
 public:
  using Value = typename Policy::Value;

  KBest(const Forest& forest, Policy policy, Budget& budget)
      : forest_(forest), policy_(std::move(policy)), budget_(budget), nodes_(forest.nodes.size()) {}

  // The next tree and its cost; nothing once they, or the budget, are spent.
  std::optional<std::pair<Tree, float>> next() {
    if (forest_.empty() || !reach(forest_.goal(), given_)) return std::nullopt;
    const Choice& choice = nodes_[forest_.goal()].found[given_++].first;
    Tree tree;
    unpack(forest_.branches[choice.branch].left, choice.left_rank, tree);
    return {{std::move(tree), choice.cost}};
  }

 private:
  struct Choice {
    float cost;
    u32 branch, left_rank, right_rank;

    bool operator<(const Choice& other) const {
      return std::tie(other.cost, other.branch, other.left_rank, other.right_rank) <
             std::tie(cost, branch, left_rank, right_rank);
    }
  };
  struct State {
    bool started = false;
    std::priority_queue<Choice> queue;
    std::optional<Choice> last;  // Its successors are not queued yet.
    std::vector<std::pair<Choice, Value>> found;
  };

  void offer(State& state, u32 number, u32 left_rank, u32 right_rank) {
    const Branch& branch = forest_.branches[number];
    float cost = branch.cost;
    for (const auto& [node, rank] :
         {std::pair(branch.left, left_rank), {branch.right, right_rank}}) {
      if (branch.is_leaf() || node == kNone) {
        if (rank > 0) return;
      } else {
        if (!reach(node, rank)) return;
        cost += nodes_[node].found[rank].first.cost;
      }
    }
    state.queue.push({cost, number, left_rank, right_rank});
  }

  // Finds a node's subtrees up to the given rank. False if there are not so many.
  bool reach(u32 node, u32 rank) {
    State& state = nodes_[node];
    if (!std::exchange(state.started, true)) {
      for (u32 b = forest_.nodes[node].first_branch; b < forest_.nodes[node].end_branch; ++b) {
        offer(state, b, 0, 0);
      }
    }
    while (state.found.size() <= rank) {
      if (const auto last = std::exchange(state.last, std::nullopt)) {
        if (last->right_rank == 0) offer(state, last->branch, last->left_rank + 1, 0);
        offer(state, last->branch, last->left_rank, last->right_rank + 1);
      }
      if (state.queue.empty() || !budget_.spend(Policy::kWork)) return false;
      const Choice choice = *(state.last = state.queue.top());
      state.queue.pop();
      const Branch& branch = forest_.branches[choice.branch];
      const Value* left = branch.is_leaf() ? nullptr : value(branch.left, choice.left_rank);
      if (auto admitted =
              policy_.admit(node, branch, left, value(branch.right, choice.right_rank))) {
        state.found.emplace_back(choice, *admitted);
      }
    }
    return true;
  }

  const Value* value(u32 node, u32 rank) const {
    return node == kNone ? nullptr : &nodes_[node].found[rank].second;
  }

  u32 unpack(u32 node, u32 rank, Tree& tree) const {
    const Choice& choice = nodes_[node].found[rank].first;
    Step step = forest_.branches[choice.branch];
    if (!step.is_leaf()) step.left = unpack(step.left, choice.left_rank, tree);
    if (step.right != kNone) step.right = unpack(step.right, choice.right_rank, tree);
    tree.push_back(step);
    return size32(tree) - 1;
  }

  const Forest& forest_;
  Policy policy_;
  Budget& budget_;
  std::vector<State> nodes_;
  u32 given_ = 0;
};

}  // namespace headway
