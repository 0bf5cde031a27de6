#include "headway/approx/packing.h"

namespace headway {
namespace {

// Work, in the units of the A* chart.
constexpr u64 kAttemptWork = 4, kPackedStepWork = 100, kComparisonsPerWork = 4;

}  // namespace

PackedChart::PackedChart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves,
                         const Constraints& constraints, Budget& budget)
    : cfg_(cfg),
      lattice_(lattice),
      free_(cfg.grammar, lattice.last_vertex() + 1),
      proposer_(cfg, free_, lattice.last_vertex()),
      budget_(budget),
      last_(lattice.last_vertex()),
      cells_((last_ + 1) * (last_ + 1)) {
  free_.constraints = constraints;
  for (u32 width = 1; width <= last_; ++width) {
    for (Vertex start = 0; start + width <= last_ && !budget.spent(); ++start) {
      if (constraints.allows(start, start + width)) fill(start, start + width, leaves);
    }
  }
}

void PackedChart::join(EdgeId left, EdgeId right) {
  // These are copies, since adding an edge may move the others.
  const Constituent first = edges_[left], second = edges_[right];
  budget_.spend(1);
  proposer_.each_binary(first, second, {kInfinity}, [&](RuleId rule, float, bool) {
    if (budget_.spend(kAttemptWork))
      add(first.start, second.end, cfg_.mother(rule, first.symbol, second.symbol),
          {rule, left, right});
  });
}

void PackedChart::fill(Vertex start, Vertex end, Span<Leaf> leaves) {
  std::vector<EdgeId>& own = cell(start, end);
  const auto start_of = [&](const Leaf& leaf) { return lattice_.items[leaf.item].start; };
  index_.clear();
  for (const auto& [item, cost] : std::ranges::equal_range(leaves, start, {}, start_of)) {
    if (lattice_.items[item].end == end)
      add(start, end, cfg_.terminal(lattice_.items[item]), Step::leaf(item));
  }
  for (Vertex split = start + 1; split < end; ++split) {
    for (const EdgeId left : cell(start, split)) {
      for (const EdgeId right : budget_.spent() ? Span<EdgeId>() : cell(split, end))
        join(left, right);
    }
  }

  pack(own);
  index_.clear();
  for (const EdgeId edge : own) index_[{edges_[edge].symbol, edges_[edge].progress}] = edge;
  // A new mother joins the list, and so has its own turn.
  for (std::size_t at = 0; at < own.size() && !budget_.spent(); ++at) {
    const Constituent daughter = edges_[own[at]];
    proposer_.each_unary(daughter, kInfinity, [&](RuleId rule, float) {
      budget_.spend(kAttemptWork);
      add(start, end, cfg_.mother(rule, daughter.symbol), {rule, own[at]});
    });
  }
  std::erase_if(own, [&](EdgeId edge) { return !proposer_.is_finished(edges_[edge]); });
  pack(own);
}

void PackedChart::add(Vertex start, Vertex end, Symbol symbol, const Step& step) {
  if (symbol == kNone) return;
  const std::optional<Constituent> made = proposer_.mother(edges_, lattice_, step, symbol);
  if (!made) return;
  budget_.spend(kPackedStepWork);
  const auto [found, is_new] = index_.try_emplace({symbol, made->progress}, size32(edges_));
  if (is_new) {
    cell(start, end).push_back(size32(edges_));
    edges_.push_back({*made, {step}, size32(edges_)});
  } else if (!step.is_unary() || !leads_to(step.left, found->second)) {
    edges_[found->second].steps.push_back(step);
  }
}

bool PackedChart::leads_to(EdgeId edge, EdgeId descendant) const {
  return edge == descendant || std::ranges::any_of(edges_[edge].steps, [&](const Step& step) {
           return step.is_unary() && leads_to(step.left, descendant);
         });
}

// Leaves only the most general edges. One that takes others in gives way to a new edge with all of
// their steps, since it may itself be a daughter of those others.
void PackedChart::pack(std::vector<EdgeId>& edges) {
  const auto subsumes = [&](EdgeId general, EdgeId specific) {
    const Edge &a = edges_[general], &b = edges_[specific];
    return a.partial == b.partial && a.progress == b.progress && cfg_.subsumes(a.symbol, b.symbol);
  };
  std::vector<std::vector<EdgeId>> groups;  // Each has its most general edge first.
  for (const EdgeId edge : edges) {
    if (!budget_.spend(1 + groups.size() / kComparisonsPerWork)) return;
    const auto takes_it = [&](const auto& group) { return subsumes(group[0], edge); };
    if (const auto host = std::ranges::find_if(groups, takes_it); host != groups.end()) {
      host->push_back(edge);
      continue;
    }
    std::vector<EdgeId> own{edge};
    std::erase_if(groups, [&](const std::vector<EdgeId>& group) {
      const bool is_taken = subsumes(edge, group[0]);
      if (is_taken) own.insert(own.end(), group.begin(), group.end());
      return is_taken;
    });
    groups.push_back(std::move(own));
  }
  edges.clear();
  for (const std::vector<EdgeId>& group : groups) {
    edges.push_back(group.size() == 1 ? group[0] : size32(edges_));
    if (group.size() == 1) continue;
    Edge host{edges_[group[0]], {}, edges_[group[0]].original};
    for (const EdgeId member : group)
      host.steps.insert(host.steps.end(), edges_[member].steps.begin(), edges_[member].steps.end());
    edges_.push_back(std::move(host));
  }
}

bool PackedChart::is_root(EdgeId edge) const {
  const Edge& own = edges_[edge];
  return proposer_.spans_sentence(own.start, own.end) && own.partial == kNone &&
         cfg_.root(own.symbol) != kNone;
}

Forest PackedChart::forest() const {
  Forest forest;
  std::vector<NodeId> nodes(edges_.size(), kNone);
  const auto add_node = [&](const auto& self, const Edge& edge) -> NodeId {
    std::vector<Step> steps = edge.steps;
    for (Step& step : steps) {
      for (EdgeId* daughter : {&step.left, &step.right}) {
        if (*daughter == kNone) continue;
        if (nodes[*daughter] == kNone) nodes[*daughter] = self(self, edges_[*daughter]);
        *daughter = nodes[*daughter];
      }
    }
    const BranchId first = size32(forest.branches);
    for (const Step& step : steps) forest.branches.push_back({step});
    forest.nodes.push_back({edge.start, edge.end, edge.symbol, first, size32(forest.branches)});
    return forest.goal();
  };
  Edge goal{{0, last_}, {}, kNone};
  for (const EdgeId edge : cells_[last_]) {
    if (is_root(edge)) goal.steps.push_back({kAccept, edge});
  }
  if (!goal.steps.empty() && !budget_.spent()) add_node(add_node, goal);
  return forest;
}

}  // namespace headway
