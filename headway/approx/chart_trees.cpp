// The trees that go into a chart from outside, and those that come out of it.
#include "headway/approx/chart.h"

namespace headway {

// Returns the edge that a step builds, whether or not the chart had the step, or else kNone.
Chart::EdgeId Chart::insert(const ChartStep& step, Span<Leaf> leaves) {
  Symbol symbol = kNone;
  float cost = 0;
  if (step.is_leaf()) {
    symbol = cfg_.terminal(lattice_.items[step.item]);
    cost = costs_.supertag_weight * std::ranges::find(leaves, step.item, &Leaf::item)->cost;
  } else if (const Edge& left = edges_[step.left]; step.rule == kAccept) {
    const RootId root = cfg_.root(left.symbol);
    if (root == kNone) return kNone;
    cost = costs_.roots[root] + joining_cost(step);
  } else if (step.is_unary()) {
    symbol = cfg_.mother(step.rule, left.symbol);
    cost = costs_.unary(step.rule, left.start, left.end);
  } else if (const Edge& right = edges_[step.right];
             (symbol = cfg_.mother(step.rule, left.symbol, right.symbol)) != kNone) {
    cost = costs_.binary(step.rule, left.start, left.end, right.end) + joining_cost(step);
  }
  if (symbol == kNone && step.rule != kAccept) return kNone;

  const std::optional<Constituent> made = proposer_.mother(edges_, lattice_, step, symbol);
  const EdgeId edge = made ? edge_index_.find(edge_key(*made, step)) : Memo::kAbsent;
  for (BackPointerId at = edge == Memo::kAbsent ? kNone : edges_[edge].first_pointer; at != kNone;
       at = pointers_[at].next) {
    if (pointers_[at] != step) continue;
    pointers_[at].inserted = true;
    return edge;
  }
  return add(symbol, step, cost, true);
}

bool Chart::insert(const Tree& tree, Span<Leaf> leaves) {
  std::vector<EdgeId> built;
  for (ChartStep step : tree) {
    if (!step.is_leaf()) step.left = built[step.left];
    if (step.is_binary()) step.right = built[step.right];
    if (built.emplace_back(insert(step, leaves)) == kNone) return false;
  }
  return insert({kAccept, built.back()}, leaves) != kNone;
}

void Chart::insert(const Forest& coarse, Span<Leaf> leaves) {
  std::vector<std::vector<EdgeId>> built(coarse.nodes.size());  // The edges that each node became.
  const std::vector<EdgeId> no_daughter{kNone};
  for (NodeId node = 0; node < coarse.nodes.size(); ++node) {
    for (const Branch& branch : coarse.branches_of(node)) {
      for (const EdgeId left : branch.is_leaf() ? no_daughter : built[branch.left]) {
        for (const EdgeId right : branch.is_binary() ? built[branch.right] : no_daughter) {
          const EdgeId edge = insert({branch.rule, left, right, false, branch.item}, leaves);
          if (!budget_->spend(edge == kNone ? kTaskWork : kEdgeWork)) return;
          if (edge != kNone && !contains(built[node], edge)) built[node].push_back(edge);
        }
      }
    }
  }
}

Forest Chart::forest(float margin) const {
  if (goal_ == kNone) return {};
  // The edges below the goal, daughters first.
  std::vector<u32> order;
  std::vector<u8> seen(edges_.size());
  const auto visit = [&](const auto& self, EdgeId edge) -> void {
    if (edge == kNone || seen[edge]) return;
    seen[edge] = true;
    for (BackPointerId at = edges_[edge].first_pointer; at != kNone; at = pointers_[at].next) {
      if (pointers_[at].is_leaf()) continue;
      self(self, pointers_[at].left);
      self(self, pointers_[at].right);
    }
    order.push_back(edge);
  };
  visit(visit, goal_);

  // The excess of an edge is how much more the best tree with it costs than the best of all.
  // That of a step is its mother's, plus what the step costs more than the mother's best one.
  std::vector<float> excesses(edges_.size(), kInfinity);
  excesses[goal_] = 0;
  const auto excess = [&](EdgeId edge, const BackPointer& pointer) {
    return excesses[edge] +
           std::max(0.0F, pointer.cost + daughters_cost(pointer) - edges_[edge].cost);
  };
  const auto is_kept = [&](EdgeId edge, BackPointerId at) {
    return at == edges_[edge].first_pointer || pointers_[at].inserted ||
           excess(edge, pointers_[at]) <= margin + kRounding;
  };
  for (auto edge = order.rbegin(); edge != order.rend(); ++edge) {
    if (excesses[*edge] == kInfinity) continue;
    for (BackPointerId at = edges_[*edge].first_pointer; at != kNone; at = pointers_[at].next) {
      const BackPointer& pointer = pointers_[at];
      if (pointer.is_leaf() || !is_kept(*edge, at)) continue;
      for (const u32 daughter : {pointer.left, pointer.right}) {
        if (daughter != kNone)
          excesses[daughter] = std::min(excesses[daughter], excess(*edge, pointer));
      }
    }
  }

  Forest forest;
  std::vector<u32> nodes(edges_.size(), kNone);
  for (const EdgeId edge : order) {
    if (excesses[edge] == kInfinity) continue;
    const u32 first = size32(forest.branches);
    for (BackPointerId at = edges_[edge].first_pointer; at != kNone; at = pointers_[at].next) {
      if (!is_kept(edge, at)) continue;
      Branch& branch = forest.branches.emplace_back(Branch{pointers_[at], pointers_[at].cost});
      branch.excess = excess(edge, pointers_[at]);
      if (!branch.is_leaf()) branch.left = nodes[branch.left];
      if (branch.is_binary()) branch.right = nodes[branch.right];
      assert(branch.is_leaf() || branch.left < forest.nodes.size());
    }
    nodes[edge] = size32(forest.nodes);
    const Edge& e = edges_[edge];
    forest.nodes.push_back({e.start, e.end, e.symbol, first, size32(forest.branches), e.head});
  }
  return forest;
}

float Chart::untried(float margin) const {
  float sum = 0;
  for (const float priority : agenda_.priorities_below(best_cost() + margin))
    sum += std::exp(std::min(0.0F, best_cost() - priority));
  return sum;
}

std::vector<Tree> Chart::fragments(float penalty) {
  // A budget may have run out before some leaves had their turn.
  while (!agenda_.empty()) {
    const Task task = agenda_.pop();
    if (task.step.is_leaf())
      add(cfg_.terminal(lattice_.items[task.step.item]), task.step, task.cost, false);
  }
  // Leaving a stretch out costs more than any cover of it.
  constexpr float kGapCost = 100;
  std::vector<float> best(last_ + 1, 0);
  std::vector<u32> last_edge(last_ + 1, kNone);
  for (Vertex end = 1; end <= last_; ++end) {
    best[end] = best[end - 1] + kGapCost;
    for (Vertex start = 0; start < end; ++start) {
      for (const EdgeId edge : cell(start, end).edges) {
        const float cost = best[start] + edges_[edge].cost + penalty;
        if (cost < best[end] && edges_[edge].partial == kNone)
          std::tie(best[end], last_edge[end]) = std::pair(cost, edge);
      }
    }
  }
  const auto best_step = [&](EdgeId edge) { return pointers_[edges_[edge].first_pointer]; };
  std::vector<Tree> trees;
  for (Vertex end = last_; end > 0;) {
    const EdgeId edge = last_edge[end];
    end = edge == kNone ? end - 1 : edges_[edge].start;
    if (edge != kNone) trees.push_back(tree_from(edge, best_step));
  }
  std::ranges::reverse(trees);
  return trees;
}

}  // namespace headway
