#include "headway/approx/chart.h"

namespace headway {
namespace {

// Work, in units of about the time it takes to put a task on the agenda.
constexpr u64 kTaskWork = 4, kEdgeWork = 100, kRepairWork = 1000;
constexpr u64 kTriplesPerWork = 200;  // Of vertices, in the estimate.

// Sums of costs in different orders differ by less than this.
constexpr float kRounding = 1e-3F;

constexpr u32 kVertexBits = 12;  // In the key of an edge.

}  // namespace

Chart::Chart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const RuleCosts& costs,
             const Pruning& pruning, Budget& budget)
    : cfg_(cfg),
      proposer_(cfg, costs, lattice.last_vertex()),
      lattice_(lattice),
      costs_(costs),
      pruning_(pruning),
      budget_(budget),
      last_(lattice.last_vertex()),
      cells_((last_ + 1) * (last_ + 1)) {
  if (last_ >> kVertexBits) throw LimitError("token mapping made too many tokens");
  estimate_outside(leaves);
  for (const Leaf& leaf : leaves)
    push(ChartStep::leaf(leaf.item), costs.supertag_weight * leaf.cost);
}

// The A* estimate: the outside cost of each span if any rule could join any two edges.
//
// Most joins cost more than a step may, and are left out. Those that lengthen a span from the start
// of the sentence are kept at that cost, so that fragments are still built where there is no tree.
void Chart::estimate_outside(Span<Leaf> leaves) {
  // The inside cost of a span that nothing covers. It is finite, so that a lattice with gaps still
  // gets the edges that fragments are made of.
  constexpr float kUncovered = 1000;
  struct Join {
    u16 start, split, end;
    float cost;
  };
  const u32 size = last_ + 1;
  std::vector<float> inside(cells_.size(), kUncovered);
  std::vector<Join> joins;
  for (const Leaf& leaf : leaves) {
    float& best = inside[lattice_.items[leaf.item].start * size + lattice_.items[leaf.item].end];
    best = std::min(best, costs_.supertag_weight * leaf.cost);
  }
  for (u32 width = 2; width < size; ++width) {
    if (budget_.is_late()) return;
    for (Vertex start = 0, end = width; end < size; ++start, ++end) {
      if (!costs_.constraints.allows(start, end)) continue;
      const float most = std::min(step_limit(start, end), kUncovered);
      float& best = inside[start * size + end];
      for (Vertex split = start + 1; split < end; ++split) {
        if (start > 0 && costs_.bracket(start, split, end) > most) continue;
        const float cost = costs_.least_binary(start, split, end, most);
        joins.push_back({u16(start), u16(split), u16(end), cost});
        best = std::min(best, cost + inside[start * size + split] + inside[split * size + end]);
      }
    }
  }
  budget_.spend(joins.size() / 2 + u64{size} * size * size / kTriplesPerWork);
  least_cost_ = inside[last_];
  cell(0, last_).outside = 0;
  for (auto join = joins.rbegin(); join != joins.rend(); ++join) {
    const auto [start, split, end, cost] = *join;
    const float around = cell(start, end).outside + cost;
    float &left = cell(start, split).outside, &right = cell(split, end).outside;
    left = std::min(left, around + inside[split * size + end]);
    right = std::min(right, around + inside[start * size + split]);
  }
}

std::pair<Vertex, Vertex> Chart::span(const ChartStep& step) const {
  if (step.is_leaf()) return {lattice_.items[step.item].start, lattice_.items[step.item].end};
  return {edges_[step.left].start, edges_[step.right == kNone ? step.left : step.right].end};
}

Vertex Chart::head(const ChartStep& step) const {
  if (!costs_.has_attachments() || step.rule == kAccept) return 0;
  if (step.is_leaf()) return lattice_.items[step.item].start;
  return edges_[cfg_.grammar.rules[step.rule].head == 0 ? step.left : step.right].head;
}

u64 Chart::edge_key(const Constituent& made, const ChartStep& step) const {
  const u64 spanned = (u64{made.symbol} << kVertexBits | made.start) << kVertexBits | made.end;
  const u64 key = spanned << kVertexBits | head(step);
  return made.progress == 0 ? key : mix(key, made.progress);
}

// The part of a binary or a last step's cost that depends on its daughters, and not on its rule.
float Chart::joining_cost(const ChartStep& step) const {
  const Edge& left = edges_[step.left];
  if (step.rule == kAccept) return left.omissions + costs_.attachment(left.head, last_);
  const Edge& right = edges_[step.right];
  const bool is_left_head = cfg_.grammar.rules[step.rule].head == 0;
  return left.omissions + right.omissions +
         (is_left_head ? costs_.attachment(right.head, left.head)
                       : costs_.attachment(left.head, right.head));
}

float Chart::daughters_cost(const ChartStep& step) const {
  if (step.is_leaf()) return 0;
  return edges_[step.left].cost + (step.right == kNone ? 0 : edges_[step.right].cost);
}

// A span that the constraints require is never pruned, since they may want its unlikeliest edge.
float Chart::step_limit(Vertex start, Vertex end) const {
  return costs_.constraints.requires_span(start, end) ? kInfinity : pruning_.step;
}

// The most that a step over a span may cost with its daughters, given the edges there already.
float Chart::cell_limit(Vertex start, Vertex end) const {
  if (costs_.constraints.requires_span(start, end)) return kInfinity;
  const std::vector<u32>& edges = cell(start, end).edges;
  if (edges.size() >= pruning_.cell_edges) return -1;
  return edges.empty() ? kInfinity : edges_[edges.front()].cost + pruning_.cell;
}

// The same for a step that is being proposed. It must also lie within `Pruning::step` of the task
// in hand.
float Chart::proposal_limit(Vertex start, Vertex end) const {
  if (step_limit(start, end) == kInfinity) return cell_limit(start, end);
  return std::min(cell_limit(start, end), frontier_ + pruning_.step - cell(start, end).outside);
}

void Chart::push(const ChartStep& step, float cost, Symbol mother, float evident) {
  const auto [start, end] = span(step);
  const float inside = cost + daughters_cost(step);
  if (step.rule != kAccept && inside > cell_limit(start, end)) return;
  agenda_.push({inside + cell(start, end).outside, pushed_++, step, cost, mother, evident});
  budget_.spend(kTaskWork);
}

bool Chart::parse(float margin, float most) {
  while (!agenda_.empty() && !budget_.spent()) {
    const Task task = agenda_.top();
    if (goal_ != kNone && (margin < 0 || task.priority > edges_[goal_].cost + margin + kRounding)) {
      break;
    }
    if (goal_ == kNone && task.priority > most) break;
    agenda_.pop();
    frontier_ = task.priority;
    perform(task);
  }
  return goal_ != kNone;
}

// Tries a step. A rule that fails goes back on the agenda at the price of a repair.
void Chart::perform(const Task& task) {
  const ChartStep& step = task.step;
  const auto [start, end] = span(step);
  Symbol mother = task.mother;
  if (step.is_leaf()) {
    mother = cfg_.terminal(lattice_.items[step.item]);
  } else if (step.rule != kAccept) {
    if (task.cost + daughters_cost(step) > cell_limit(start, end)) return;
    const Symbol left = edges_[step.left].symbol;
    const Symbol right = step.right == kNone ? kNone : edges_[step.right].symbol;
    if (!step.forced) {
      mother = cfg_.mother(step.rule, left, right);
      if (mother == kNone && right != kNone && pruning_.repair < kInfinity) {
        push({step.rule, step.left, step.right, true}, task.cost + pruning_.repair);
      }
    } else if (mother == kNone) {
      price_repair(task, left, right);
    }
    if (mother == kNone) return;
  }
  budget_.spend(kEdgeWork);
  const u32 next = size32(edges_);
  if (add(mother, step, task.cost, false) == next && step.rule != kAccept) propose(next);
}

// Default unification is slow, so a repair first goes back on the agenda with what the quick check
// shows it to override. Most never come up again. If one does, default unification finds its
// mother, and it goes back once more at the full price.
void Chart::price_repair(const Task& task, Symbol left, Symbol right) {
  const RuleId rule = task.step.rule;
  if (task.evident == 0) {
    const float evident = cfg_.evident_overriding(rule, left, right);
    budget_.spend(kEdgeWork);
    if (evident == kInfinity) return;
    if (evident > 0) return push(task.step, task.cost + evident, kNone, evident);
  }
  const auto [mother, overriding] = cfg_.forced_mother(rule, left, right);
  budget_.spend(kRepairWork);
  if (mother != kNone)
    push(task.step, task.cost + std::max(0.0F, overriding - task.evident), mother);
}

bool Chart::leads_to(EdgeId edge, EdgeId descendant) const {
  if (edge == descendant) return true;
  for (BackPointerId at = edges_[edge].first_pointer; at != kNone; at = pointers_[at].next) {
    const BackPointer& pointer = pointers_[at];
    if (pointer.is_unary() && leads_to(pointer.left, descendant)) return true;
  }
  return false;
}

// Returns the edge that the step builds. That is kNone if the step would close a unary cycle, or
// break a constraint.
Chart::EdgeId Chart::add(Symbol symbol, const ChartStep& step, float cost, bool inserted) {
  const std::optional<Constituent> made = proposer_.mother(edges_, lattice_, step, symbol);
  if (!made) return kNone;
  const Vertex start = made->start, end = made->end;
  assert(start < end && end <= last_ && (symbol == kNone) == (step.rule == kAccept));
  const u64 key = edge_key(*made, step);
  const BackPointerId pointer = size32(pointers_);
  EdgeId edge = edge_index_.find(key);
  if (edge == Memo::kAbsent) {
    edge = edge_index_.insert(key, size32(edges_));
    float omissions = 0;
    if (step.is_leaf() || step.is_binary()) {
      omissions = costs_.omissions(start, end);
    } else if (step.rule != kAccept) {
      omissions = edges_[step.left].omissions - costs_.omission(step.rule, start, end);
    }
    edges_.push_back({*made, cost + daughters_cost(step), pointer, pointer, head(step),
                      std::max(0.0F, omissions)});
    if (step.rule == kAccept) {
      goal_ = edge;
    } else {
      cell(start, end).edges.push_back(edge);
    }
  } else {
    if (step.is_unary() && leads_to(step.left, edge)) return kNone;
    pointers_[edges_[edge].last_pointer].next = pointer;
    edges_[edge].last_pointer = pointer;
  }
  pointers_.push_back({step, cost, kNone, inserted});
  return edge;
}

void Chart::propose(EdgeId edge) {
  const Vertex start = edges_[edge].start, end = edges_[edge].end;
  if (proposer_.spans_sentence(start, end) && edges_[edge].partial == kNone &&
      proposer_.is_finished(edges_[edge])) {
    const RootId root = cfg_.root(edges_[edge].symbol);
    const float cost = root == kNone ? pruning_.repair : costs_.roots[root];
    const ChartStep accept{kAccept, edge, kNone, root == kNone};
    if (cost < kInfinity) push(accept, cost + joining_cost(accept));
  }
  const float limit = proposal_limit(start, end) - edges_[edge].cost;
  proposer_.each_unary(edges_[edge], limit,
                       [&](RuleId rule, float cost) { push({rule, edge}, cost); });
  for (Vertex before = 0; before < start; ++before)
    propose_pairs(cell(before, start).edges, {&edge, 1});
  for (Vertex after = end + 1; after <= last_; ++after)
    propose_pairs({&edge, 1}, cell(end, after).edges);
}

void Chart::propose_pairs(Span<u32> lefts, Span<u32> rights) {
  if (lefts.empty() || rights.empty()) return;
  const Edge &first_left = edges_[lefts[0]], &first_right = edges_[rights[0]];
  const Vertex start = first_left.start, end = first_right.end;
  if (!costs_.constraints.allows(start, end)) return;
  const float allowed = proposal_limit(start, end);
  const float limit =
      std::min(step_limit(start, end), allowed - first_left.cost - first_right.cost);
  if (costs_.bracket(start, first_left.end, end) > limit) {
    budget_.spend(1);
    return;
  }
  const auto is_affordable = [&](float cost, EdgeId head, EdgeId other) {
    return cost + edges_[head].cost + edges_[other].cost <= allowed;
  };
  const auto offer = [&](RuleId rule, float cost, EdgeId left, EdgeId right, bool fits) {
    cost += joining_cost({rule, left, right});
    if (fits) {
      push({rule, left, right}, cost);
    } else if (pruning_.repair < kInfinity) {
      push({rule, left, right, true}, cost + pruning_.repair);
    }
  };
  const u64 rules = proposer_.each_binary(edges_, lefts, rights, limit, is_affordable, offer);
  budget_.spend(1 + rules * (1 + (lefts.size() + rights.size()) / 4));
}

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
          if (!budget_.spend(edge == kNone ? kTaskWork : kEdgeWork)) return;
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

std::vector<Tree> Chart::fragments(float penalty) {
  // A budget may have run out before some leaves had their turn.
  for (; !agenda_.empty(); agenda_.pop()) {
    const Task& task = agenda_.top();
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
