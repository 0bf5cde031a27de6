#include "headway/approx/chart.h"

namespace headway {
namespace {

// Work, in units of about the time it takes to put a task on the agenda.
constexpr u64 kTaskWork = 4, kEdgeWork = 100, kRepairWork = 1000;
// Added to the price of a repair for each thing that it overrides.
constexpr float kOverrideCost = 0.5F;
// Sums of costs in different orders differ by less than this.
constexpr float kRounding = 1e-3F;

}  // namespace

Chart::Chart(Cfg& cfg, const Lattice& lattice, Span<Leaf> leaves, const RuleCosts& costs,
             const Pruning& pruning, Budget& budget)
    : cfg_(cfg),
      grammar_(cfg.grammar),
      lattice_(lattice),
      costs_(costs),
      pruning_(pruning),
      budget_(budget),
      last_(lattice.last_vertex()),
      cells_((last_ + 1) * (last_ + 1)) {
  estimate_outside(leaves);
  for (const Leaf& leaf : leaves) push({kNone, leaf.item}, leaf.cost);
}

// The A* estimate: the outside cost of each span if any rule could join any two edges.
void Chart::estimate_outside(Span<Leaf> leaves) {
  // Finite, so that a lattice with gaps still gets the edges that fragments are made of.
  constexpr float kDear = 1000;
  const u32 size = last_ + 1;
  std::vector<float> inside(cells_.size(), kDear), joins;
  joins.reserve(std::size_t{size} * size * size / 6);
  for (const Leaf& leaf : leaves) {
    float& best = inside[lattice_.items[leaf.item].start * size + lattice_.items[leaf.item].end];
    best = std::min(best, leaf.cost);
  }
  for (u32 width = 2; width < size; ++width) {
    for (u32 start = 0, end = width; end < size; ++start, ++end) {
      float& best = inside[start * size + end];
      for (u32 split = start + 1; split < end; ++split) {
        joins.push_back(costs_.least_binary(start, split, end, std::min(pruning_.step, kDear)));
        best = std::min(best,
                        joins.back() + inside[start * size + split] + inside[split * size + end]);
      }
    }
  }
  budget_.spend(joins.size() / 2);
  cell(0, last_).outside = 0;
  for (u32 width = last_; width >= 2; --width) {
    for (u32 end = last_; end >= width; --end) {
      const u32 start = end - width;
      for (u32 split = end - 1; split > start; --split, joins.pop_back()) {
        const float around = cell(start, end).outside + joins.back();
        float &left = cell(start, split).outside, &right = cell(split, end).outside;
        left = std::min(left, around + inside[split * size + end]);
        right = std::min(right, around + inside[start * size + split]);
      }
    }
  }
}

std::pair<u32, u32> Chart::span(const Step& step) const {
  if (step.is_leaf()) return {lattice_.items[step.left].start, lattice_.items[step.left].end};
  return {edges_[step.left].start, edges_[step.right == kNone ? step.left : step.right].end};
}

float Chart::daughters_cost(const Step& step) const {
  if (step.is_leaf()) return 0;
  return edges_[step.left].cost + (step.right == kNone ? 0 : edges_[step.right].cost);
}

// The most that a new step over a span may cost, with its daughters.
float Chart::room(u32 start, u32 end) const {
  const std::vector<u32>& edges = cell(start, end).edges;
  if (edges.size() >= pruning_.cell_edges) return -1;
  return edges.empty() ? kInfinity : edges_[edges.front()].cost + pruning_.cell;
}

// The same for a step that is being proposed.
float Chart::allowance(u32 start, u32 end) const {
  if (pruning_.step == kInfinity) return room(start, end);
  return std::min(room(start, end), frontier_ + pruning_.step - cell(start, end).outside);
}

bool Chart::may_fill(u32 edge, u32 rule, u32 daughter) {
  return grammar_.feeds(edges_[edge].producer, rule, daughter) &&
         cfg_.may_fill(edges_[edge].symbol, rule, daughter);
}

void Chart::push(const Step& step, float cost, Symbol mother) {
  const auto [start, end] = span(step);
  const float inside = cost + daughters_cost(step);
  if (step.rule != kAccept && inside > room(start, end)) return;
  agenda_.push({inside + cell(start, end).outside, pushed_++, step, cost, mother});
  budget_.spend(kTaskWork);
}

bool Chart::parse(float margin) {
  while (!agenda_.empty() && !budget_.spent()) {
    const Task task = agenda_.top();
    if (goal_ != kNone && (margin < 0 || task.priority > edges_[goal_].cost + margin + kRounding)) {
      break;
    }
    agenda_.pop();
    frontier_ = task.priority;
    perform(task);
  }
  return goal_ != kNone;
}

// A task's cost is known before its rule is tried, so most are never tried at all.
void Chart::perform(const Task& task) {
  const Step& step = task.step;
  const auto [start, end] = span(step);
  Symbol mother = task.mother;
  if (step.is_leaf()) {
    mother = cfg_.terminal(lattice_.items[step.left]);
  } else if (step.rule != kAccept) {
    if (task.cost + daughters_cost(step) > room(start, end)) return;
    const Symbol left = edges_[step.left].symbol;
    const Symbol right = step.right == kNone ? kNone : edges_[step.right].symbol;
    if (!step.forced) {
      mother = cfg_.mother(step.rule, left, right);
      if (mother == kNone && right != kNone && pruning_.repair < kInfinity) {
        push({step.rule, step.left, step.right, true}, task.cost + pruning_.repair);
      }
    } else if (mother == kNone) {
      const auto [forced, overrides] = cfg_.forced_mother(step.rule, left, right);
      budget_.spend(kRepairWork);
      if (forced != kNone)
        push(step, task.cost + kOverrideCost * static_cast<float>(overrides), forced);
    }
    if (mother == kNone) return;
  }
  budget_.spend(kEdgeWork);
  const u32 next = size32(edges_);
  if (add(mother, step, task.cost, false) == next && step.rule != kAccept) propose(next);
}

bool Chart::leads_to(u32 edge, u32 descendant) const {
  if (edge == descendant) return true;
  for (u32 at = edges_[edge].first_way; at != kNone; at = ways_[at].next) {
    const Way& way = ways_[at];
    if (!way.is_leaf() && way.right == kNone && leads_to(way.left, descendant)) return true;
  }
  return false;
}

// Returns the edge that the step builds, or kNone if the step would close a unary cycle.
u32 Chart::add(Symbol symbol, const Step& step, float cost, bool inserted) {
  const auto [start, end] = span(step);
  const u64 key = u64{symbol} << 32 | start << 16 | end;
  const u32 way = size32(ways_);
  u32 edge = edge_index_.find(key);
  if (edge == Memo::kAbsent) {
    edge = edge_index_.insert(key, size32(edges_));
    // What default unification builds is not what the rule filter foresaw.
    const u32 producer = step.is_leaf() ? lattice_.items[step.left].producer()
                         : step.forced  ? kNone
                                        : step.rule;
    edges_.push_back({symbol, start, end, cost + daughters_cost(step), producer, way, way});
    if (step.rule == kAccept) {
      goal_ = edge;
    } else {
      cell(start, end).edges.push_back(edge);
    }
  } else {
    if (!step.is_leaf() && step.right == kNone && leads_to(step.left, edge)) return kNone;
    ways_[edges_[edge].last_way].next = way;
    edges_[edge].last_way = way;
  }
  ways_.push_back({{step, cost}, kNone, inserted});
  return edge;
}

void Chart::propose(u32 edge) {
  const u32 start = edges_[edge].start, end = edges_[edge].end;
  const bool spans = start == 0 && end == last_;
  if (spans) {
    const u32 root = cfg_.root(edges_[edge].symbol);
    const float cost = root == kNone ? pruning_.repair : costs_.roots[root];
    if (cost < kInfinity) push({kAccept, edge, kNone, root == kNone}, cost);
  }
  const float limit = allowance(start, end) - edges_[edge].cost;
  for (const u32 rule : grammar_.unary_rules) {
    const float cost = costs_.unary(rule, start, end);
    if (cost <= limit && (spans || !grammar_.rules[rule].spanning_only) &&
        may_fill(edge, rule, 0)) {
      push({rule, edge}, cost);
    }
  }
  for (u32 before = 0; before < start; ++before)
    propose_pairs(cell(before, start).edges, {&edge, 1});
  for (u32 after = end + 1; after <= last_; ++after)
    propose_pairs({&edge, 1}, cell(end, after).edges);
}

void Chart::propose_pairs(Span<u32> lefts, Span<u32> rights) {
  if (lefts.empty() || rights.empty()) return;
  const Edge &first_left = edges_[lefts[0]], &first_right = edges_[rights[0]];
  const u32 start = first_left.start, end = first_right.end;
  const float allowed = allowance(start, end);
  u64 work = 1;
  const float limit = std::min(pruning_.step, allowed - first_left.cost - first_right.cost);
  costs_.each_binary(start, first_left.end, end, limit, [&](u32 rule, float cost) {
    const u32 head = grammar_.rules[rule].head;
    if (grammar_.rules[rule].spanning_only && (start != 0 || end != last_)) return;
    const bool repairs = pruning_.repair < kInfinity;
    work += 1 + (lefts.size() + rights.size()) / 4;
    for (const u32 head_edge : head == 0 ? lefts : rights) {
      if (!may_fill(head_edge, rule, head)) continue;
      for (const u32 other : head == 0 ? rights : lefts) {
        if (cost + edges_[head_edge].cost + edges_[other].cost > allowed) break;
        const bool fits = may_fill(other, rule, 1 - head);
        if (!fits && !repairs) continue;
        push({rule, head == 0 ? head_edge : other, head == 0 ? other : head_edge, !fits},
             fits ? cost : cost + pruning_.repair);
      }
    }
  });
  budget_.spend(work);
}

bool Chart::insert(const Tree& tree, Span<Leaf> leaves) {
  std::vector<u32> built;
  const auto put = [&](Symbol symbol, const Step& step, float cost) {
    const auto [start, end] = span(step);
    const u32 edge = edge_index_.find(u64{symbol} << 32 | start << 16 | end);
    for (u32 at = edge == Memo::kAbsent ? kNone : edges_[edge].first_way; at != kNone;) {
      Way& way = ways_[at];
      if (way.rule == step.rule && way.left == step.left && way.right == step.right) {
        way.inserted = true;
        return edge;
      }
      at = way.next;
    }
    return add(symbol, step, cost, true);
  };
  for (Step step : tree) {
    Symbol symbol = kNone;
    float cost = 0;
    if (step.is_leaf()) {
      symbol = cfg_.terminal(lattice_.items[step.left]);
      cost = std::ranges::find(leaves, step.left, &Leaf::item)->cost;
    } else {
      step.left = built[step.left];
      step.right = step.right == kNone ? kNone : built[step.right];
      const auto [start, end] = span(step);
      const Edge& left = edges_[step.left];
      symbol = cfg_.mother(step.rule, left.symbol,
                           step.right == kNone ? kNone : edges_[step.right].symbol);
      cost = step.right == kNone ? costs_.unary(step.rule, start, end)
                                 : costs_.binary(step.rule, start, left.end, end);
    }
    if (symbol == kNone || built.emplace_back(put(symbol, step, cost)) == kNone) return false;
  }
  const u32 root = cfg_.root(edges_[built.back()].symbol);
  return root != kNone && put(kNone, {kAccept, built.back()}, costs_.roots[root]) != kNone;
}

Forest Chart::forest(float margin) const {
  if (goal_ == kNone) return {};
  // The edges below the goal, daughters first.
  std::vector<u32> order;
  std::vector<u8> seen(edges_.size());
  const auto visit = [&](const auto& self, u32 edge) -> void {
    if (edge == kNone || seen[edge]) return;
    seen[edge] = true;
    for (u32 at = edges_[edge].first_way; at != kNone; at = ways_[at].next) {
      if (ways_[at].is_leaf()) continue;
      self(self, ways_[at].left);
      self(self, ways_[at].right);
    }
    order.push_back(edge);
  };
  visit(visit, goal_);

  // A way's regret is its mother's, plus what it costs more than the mother's best way.
  std::vector<float> regrets(edges_.size(), kInfinity);
  regrets[goal_] = 0;
  const auto regret = [&](u32 edge, const Way& way) {
    return regrets[edge] + std::max(0.0F, way.cost + daughters_cost(way) - edges_[edge].cost);
  };
  const auto is_kept = [&](u32 edge, u32 at) {
    return at == edges_[edge].first_way || ways_[at].inserted ||
           regret(edge, ways_[at]) <= margin + kRounding;
  };
  for (auto edge = order.rbegin(); edge != order.rend(); ++edge) {
    if (regrets[*edge] == kInfinity) continue;
    for (u32 at = edges_[*edge].first_way; at != kNone; at = ways_[at].next) {
      const Way& way = ways_[at];
      if (way.is_leaf() || !is_kept(*edge, at)) continue;
      for (const u32 daughter : {way.left, way.right}) {
        if (daughter != kNone) regrets[daughter] = std::min(regrets[daughter], regret(*edge, way));
      }
    }
  }

  Forest forest;
  std::vector<u32> nodes(edges_.size(), kNone);
  for (const u32 edge : order) {
    if (regrets[edge] == kInfinity) continue;
    const u32 first = size32(forest.branches);
    for (u32 at = edges_[edge].first_way; at != kNone; at = ways_[at].next) {
      if (!is_kept(edge, at)) continue;
      Branch& branch = forest.branches.emplace_back(ways_[at]);
      branch.regret = regret(edge, ways_[at]);
      if (!branch.is_leaf()) branch.left = nodes[branch.left];
      if (branch.right != kNone) branch.right = nodes[branch.right];
    }
    nodes[edge] = size32(forest.nodes);
    const Edge& e = edges_[edge];
    forest.nodes.push_back({e.start, e.end, e.symbol, first, size32(forest.branches)});
  }
  return forest;
}

void Chart::add_best_tree(u32 edge, Tree& tree) const {
  Step step = ways_[edges_[edge].first_way];
  if (!step.is_leaf()) {
    for (u32* daughter : {&step.left, &step.right}) {
      if (*daughter == kNone) continue;
      add_best_tree(*daughter, tree);
      *daughter = size32(tree) - 1;
    }
  }
  tree.push_back(step);
}

std::vector<Tree> Chart::fragments(float penalty) {
  // A budget may have run out before some leaves had their turn.
  for (; !agenda_.empty(); agenda_.pop()) {
    const Task& task = agenda_.top();
    if (task.step.is_leaf())
      add(cfg_.terminal(lattice_.items[task.step.left]), task.step, task.cost, false);
  }
  // Leaving a stretch out is dearer than any cover of it.
  constexpr float kGapCost = 100;
  std::vector<float> best(last_ + 1, 0);
  std::vector<u32> last_edge(last_ + 1, kNone);
  for (u32 end = 1; end <= last_; ++end) {
    best[end] = best[end - 1] + kGapCost;
    for (u32 start = 0; start < end; ++start) {
      for (const u32 edge : cell(start, end).edges) {
        const float cost = best[start] + edges_[edge].cost + penalty;
        if (cost < best[end]) std::tie(best[end], last_edge[end]) = std::pair(cost, edge);
      }
    }
  }
  std::vector<Tree> trees;
  for (u32 end = last_; end > 0;) {
    const u32 edge = last_edge[end];
    end = edge == kNone ? end - 1 : edges_[edge].start;
    if (edge != kNone) add_best_tree(edge, trees.emplace_back());
  }
  std::ranges::reverse(trees);
  return trees;
}

}  // namespace headway
