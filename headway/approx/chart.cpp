#include "headway/approx/chart.h"

#include "headway/learning/vectors.h"

namespace headway {
namespace {

constexpr float kBeforeAll = -1;  // The cost of the step that the cheapest one follows.

constexpr u32 kVertexBits = 12;  // In the key of an edge.

}  // namespace

Chart::Chart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const RuleCosts& costs,
             const Pruning& pruning, Budget& budget)
    : cfg_(cfg),
      proposer_(cfg, costs, lattice.last_vertex()),
      lattice_(lattice),
      costs_(costs),
      last_(lattice.last_vertex()),
      cells_((last_ + 1) * (last_ + 1)) {
  if (last_ >> kVertexBits) throw LimitError("token mapping made too many tokens");
  widen(leaves, pruning, budget);
}

void Chart::widen(Span<Leaf> leaves, const Pruning& pruning, Budget& budget) {
  pruning_ = pruning;
  budget_ = &budget;
  const float earlier_bracket = most_bracket_;
  const float reach = pruning.reach == kInfinity ? kInfinity : pruning.reach * costs_.reach_weight;
  most_bracket_ = std::max(earlier_bracket, std::min(pruning.step, reach));
  while (!agenda_.empty()) held_tasks_.push_back(agenda_.pop());
  std::vector<u8> is_known(lattice_.items.size());
  for (const Leaf& leaf : leaves_) is_known[leaf.item] = true;
  for (const Leaf& leaf : leaves) {
    if (is_known[leaf.item]) continue;
    leaves_.push_back(leaf);
    held_tasks_.push_back({{ChartStep::leaf(leaf.item), costs_.supertag_weight * leaf.cost}});
  }
  for (Cell& each : cells_)
    std::tie(each.outside, each.earlier) = std::pair(kInfinity, size32(each.edges));
  earlier_edges_ = size32(edges_);
  estimate_outside();

  for (const Task& task : std::exchange(held_tasks_, {})) push(task);
  for (std::size_t count = held_successors_.size(); count > 0; --count) {
    propose_next(held_successors_.front());
    held_successors_.pop_front();
  }
  if (!edges_.empty()) propose_within_reach(earlier_bracket);
}

// Proposes the pairs of edges whose brackets have only now become likely enough.
void Chart::propose_within_reach(float earlier_bracket) {
  for (EdgeId left = 0; left < edges_.size(); ++left) {
    const Vertex start = edges_[left].start, split = edges_[left].end;
    for (Vertex end = split + 1; end <= last_; ++end) {
      const float bracket = costs_.bracket(start, split, end);
      if (bracket > earlier_bracket && bracket <= most_bracket_ &&
          !costs_.constraints.requires_span(start, end))
        propose_pairs({&left, 1}, cell(split, end).edges);
    }
  }
}

// The A* estimate: the outside cost of each span if any rule could join any two edges.
//
// Most joins cost more than a step may, and are left out. Those that lengthen a span from the start
// of the sentence are kept at that cost, so that fragments are still built where there is no tree.
HEADWAY_VECTORIZED void Chart::estimate_outside() {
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
  for (const Leaf& leaf : leaves_) {
    float& best = inside[lattice_.items[leaf.item].start * size + lattice_.items[leaf.item].end];
    best = std::min(best, costs_.supertag_weight * leaf.cost);
  }
  for (u32 width = 2; width < size; ++width) {
    if (budget_->is_late()) return;
    for (Vertex start = 0, end = width; end < size; ++start, ++end) {
      if (!costs_.constraints.allows(start, end)) continue;
      const float most = std::min(step_limit(start, end), kUncovered);
      float& best = inside[start * size + end];
      for (Vertex split = start + 1; split < end; ++split) {
        const bool is_likely = costs_.bracket(start, split, end) <= bracket_limit(start, end);
        if (!is_likely && start > 0) continue;
        const float below = inside[start * size + split] + inside[split * size + end];
        const float cost = is_likely && below < kUncovered
                               ? std::min(most, costs_.least_binary(start, split, end))
                               : most;
        joins.push_back({u16(start), u16(split), u16(end), cost});
        best = std::min(best, cost + below);
      }
    }
  }
  budget_->spend(joins.size() / 2 + u64{size} * size * size / kTriplesPerWork);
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

float Chart::bracket_limit(Vertex start, Vertex end) const {
  return costs_.constraints.requires_span(start, end) ? kInfinity : most_bracket_;
}

// The most that a step over a span may cost with its daughters, given the edges there already.
float Chart::cell_limit(Vertex start, Vertex end) const {
  if (costs_.constraints.requires_span(start, end)) return kInfinity;
  const Cell& own = cell(start, end);
  return own.edges.size() - own.earlier >= pruning_.cell_edges ? -1 : own.least + pruning_.cell;
}

// The most that the rule of a step may cost. It must add no more than `Pruning::step` to the
// estimate of the costlier of its daughters.
float Chart::proposal_limit(const ChartStep& step) const {
  const auto [start, end] = span(step);
  const float most = step_limit(start, end);
  if (most == kInfinity) return most;
  const auto estimate = [&](EdgeId edge) {
    return edge == kNone ? 0
                         : edges_[edge].cost + cell(edges_[edge].start, edges_[edge].end).outside;
  };
  const float added = daughters_cost(step) + cell(start, end).outside -
                      std::max(estimate(step.left), estimate(step.right));
  return added > 0 ? most - added : most;
}

void Chart::push(const Task& task) {
  const auto [start, end] = span(task.step);
  const float inside = full_cost(task) + daughters_cost(task.step);
  const bool is_barred = task.step.forced && pruning_.repair == kInfinity;
  if (is_barred || (task.step.rule != kAccept && inside > cell_limit(start, end)))
    return held_tasks_.push_back(task);
  agenda_.push(inside + cell(start, end).outside, task);
  if (const ChartStep& step = task.step; !step.is_leaf() && !step.forced)
    cfg_.expect(step.rule, edges_[step.left].symbol,
                step.is_binary() ? edges_[step.right].symbol : kNone);
  budget_->spend(kTaskWork);
}

bool Chart::parse(float margin, float most) {
  while (!agenda_.empty() && !budget_->spent()) {
    if (goal_ != kNone && (margin < 0 || agenda_.least() > best_cost() + margin + kRounding)) break;
    if (best_cost() >= most && agenda_.least() > most) break;
    const Task task = agenda_.pop();
    if (perform(task) && task.has_successors) propose_next(task);
  }
  return goal_ != kNone;
}

// Tries a step, unless its cell has filled meanwhile. If its rule fails, it may still be forced.
bool Chart::perform(const Task& task) {
  const ChartStep& step = task.step;
  const auto [start, end] = span(step);
  Symbol mother = task.mother;
  if (step.is_leaf()) {
    mother = cfg_.terminal(lattice_.items[step.item]);
  } else if (step.rule != kAccept) {
    if (full_cost(task) + daughters_cost(step) > cell_limit(start, end)) {
      held_tasks_.push_back(task);
      return false;
    }
    const Symbol left = edges_[step.left].symbol;
    const Symbol right = step.right == kNone ? kNone : edges_[step.right].symbol;
    if (!step.forced) {
      mother = cfg_.mother(step.rule, left, right);
      if (mother == kNone) budget_->spend(kFailureWork);
      if (mother == kNone && right != kNone)
        push({{{step.rule, step.left, step.right, true}, task.cost}});
    } else if (mother == kNone) {
      price_repair(task, left, right);
    }
    if (mother == kNone) return true;
  }
  budget_->spend(kEdgeWork);
  const u32 next = size32(edges_);
  if (add(mother, step, full_cost(task), false) == next && step.rule != kAccept) propose(next);
  return true;
}

// Default unification is slow, so a repair first goes back on the agenda with what the quick check
// shows it to override. Most never come up again. If one does, default unification finds its
// mother, and it goes back once more at the full price.
void Chart::price_repair(const Task& task, Symbol left, Symbol right) {
  const RuleId rule = task.step.rule;
  if (task.evident == 0) {
    const float evident = cfg_.evident_overriding(rule, left, right);
    budget_->spend(kEdgeWork);
    if (evident == kInfinity) return;
    if (evident > 0) return push({{task.step, task.cost + evident}, false, kNone, evident});
  }
  const auto [mother, overriding] = cfg_.forced_mother(rule, left, right);
  budget_->spend(kRepairWork);
  if (mother != kNone)
    push({{task.step, task.cost + std::max(0.0F, overriding - task.evident)}, false, mother});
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
  const float inside = cost + daughters_cost(step);
  // After a widening, a step may be cheaper than the edge that it builds. It then gets a new one.
  const bool is_better = edge < earlier_edges_ && inside < edges_[edge].cost - kRounding;
  if (edge == Memo::kAbsent || is_better) {
    edge = is_better ? edge_index_.replace(key, size32(edges_))
                     : edge_index_.insert(key, size32(edges_));
    float omissions = 0;
    if (step.is_leaf() || step.is_binary()) {
      omissions = costs_.omissions(start, end);
    } else if (step.rule != kAccept) {
      omissions = edges_[step.left].omissions - costs_.omission(step.rule, start, end);
    }
    edges_.push_back({*made, inside, pointer, pointer, head(step), std::max(0.0F, omissions)});
    if (step.rule == kAccept) {
      goal_ = edge;
    } else {
      cell(start, end).edges.push_back(edge);
      cell(start, end).least = std::min(cell(start, end).least, inside);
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
    const ChartStep accept{kAccept, edge, kNone, root == kNone};
    push({{accept, (root == kNone ? 0 : costs_.roots[root]) + joining_cost(accept)}});
  }
  propose_next({{0, edge}, kBeforeAll});
  for (Vertex before = 0; before < start; ++before) {
    if (costs_.bracket(before, start, end) <= bracket_limit(before, end))
      propose_pairs(cell(before, start).edges, {&edge, 1});
  }
  for (Vertex after = end + 1; after <= last_; ++after) {
    if (costs_.bracket(start, end, after) <= bracket_limit(start, after))
      propose_pairs({&edge, 1}, cell(end, after).edges);
  }
}

void Chart::propose_pairs(Span<EdgeId> lefts, Span<EdgeId> rights) {
  if (lefts.empty() || rights.empty()) return;
  if (!costs_.constraints.allows(edges_[lefts[0]].start, edges_[rights[0]].end)) return;
  for (const EdgeId left : lefts) {
    for (const EdgeId right : rights) propose_next({{0, left, right}, kBeforeAll});
  }
}

// Adds the step that follows `last` among those with its daughters, by their costs and then rules.
void Chart::propose_next(const PricedStep& last) {
  const ChartStep& step = last.step;
  const auto [start, end] = span(step);
  const float room = cell_limit(start, end) - daughters_cost(step), after = full_cost(last);
  const float least = step.is_unary() ? 0 : costs_.bracket(start, edges_[step.left].end, end);
  const float limit = room < after ? RuleLimits::kNoRule : std::min(proposal_limit(step), room);
  const bool may_force = pruning_.repair < kInfinity && least + pruning_.repair <= room;
  RuleLimits limits{limit, may_force ? limit : RuleLimits::kNoRule};
  float best = kInfinity;
  Task next{{}, true};
  const auto offer = [&](const ChartStep& other, float cost) {
    const float full = full_cost({other, cost});
    if (std::pair(full, other.rule) <= std::pair(after, step.rule) || full >= best) return;
    std::tie(next.step, next.cost, best) = std::tuple(other, cost, full);
    limits = {std::min(limits.fitting, best),
              std::min(limits.misfitting, best - pruning_.repair + kRounding)};
  };
  const auto offer_unary = [&](RuleId rule, float cost) { offer({rule, step.left}, cost); };
  const auto offer_binary = [&](RuleId rule, float cost, bool fits) {
    const ChartStep other{rule, step.left, step.right, !fits};
    offer(other, cost + joining_cost(other));
  };
  budget_->spend(limit < least ? kTaskWork / 2 : kTaskWork);
  if (limit >= least && step.is_unary()) {
    proposer_.each_unary(edges_[step.left], limit, offer_unary);
  } else if (limit >= least) {
    proposer_.each_binary(edges_[step.left], edges_[step.right], limits, offer_binary);
  }
  if (best < kInfinity) {
    push(next);
  } else {
    held_successors_.push_back(last);
  }
}

}  // namespace headway
