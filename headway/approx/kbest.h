// Lazy enumeration of a forest's trees, cheapest first (Jiménez and Marzal 2000).
#pragma once

#include <optional>
#include <queue>
#include <utility>

#include "headway/approx/forest.h"
#include "headway/support/budget.h"

namespace headway {

// The policy that admits all subtrees.
struct EveryTree {
  static constexpr u64 kWork = 0;
  using Value = bool;

  std::optional<bool> admit(u32, const Branch&, const bool*, const bool*) { return true; }
};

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
    const Found& found = nodes_[forest_.goal()].found[given_++];
    const auto local_tree = [&](SubtreeId subtree) { return subtrees_[subtree]; };
    return {{tree_from(subtrees_[found.subtree].left, local_tree), found.cost}};
  }

 private:
  using SubtreeId = u32;

  // A branch, with the ranks of the subtrees that it takes for its daughters.
  struct Choice {
    float cost;
    BranchId branch;
    u32 left_rank, right_rank;

    bool operator<(const Choice& other) const {
      return std::tie(other.cost, other.branch, other.left_rank, other.right_rank) <
             std::tie(cost, branch, left_rank, right_rank);
    }
  };
  struct Found {
    float cost;
    SubtreeId subtree;
    Value value;
  };

  // The enumeration of one node's subtrees.
  struct State {
    bool started = false;
    std::priority_queue<Choice> queue;
    std::optional<Choice> last;  // Its successors are not queued yet.
    std::vector<Found> found;    // Cheapest first.
  };

  void offer(State& state, BranchId number, u32 left_rank, u32 right_rank) {
    const Branch& branch = forest_.branches[number];
    float cost = branch.cost;
    for (const auto& [node, rank] :
         {std::pair(branch.left, left_rank), {branch.right, right_rank}}) {
      if (node == kNone) {
        if (rank > 0) return;
      } else {
        if (!reach(node, rank)) return;
        cost += nodes_[node].found[rank].cost;
      }
    }
    state.queue.push({cost, number, left_rank, right_rank});
  }

  // Finds a node's subtrees up to the given rank. False if there are not so many.
  bool reach(NodeId node, u32 rank) {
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
      const Found *left = at(branch.left, choice.left_rank),
                  *right = at(branch.right, choice.right_rank);
      auto value = policy_.admit(node, branch, left ? &left->value : nullptr,
                                 right ? &right->value : nullptr);
      if (!value) continue;
      subtrees_.push_back({branch.rule, left ? left->subtree : kNone,
                           right ? right->subtree : kNone, branch.forced, branch.item});
      state.found.push_back({choice.cost, size32(subtrees_) - 1, std::move(*value)});
    }
    return true;
  }

  const Found* at(NodeId node, u32 rank) const {
    return node == kNone ? nullptr : &nodes_[node].found[rank];
  }

  const Forest& forest_;
  Policy policy_;
  Budget& budget_;
  std::vector<State> nodes_;
  std::vector<LocalTree<SubtreeId>> subtrees_;  // All that were admitted, of every node.
  u32 given_ = 0;
};

}  // namespace headway
