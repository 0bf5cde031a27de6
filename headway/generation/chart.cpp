#include "headway/generation/chart.h"

#include <numeric>

namespace headway {

namespace {

// Work, in the units of the parser's chart.
constexpr u64 kPushWork = 2, kPricingWork = 30, kAddWork = 100, kOffersPerWork = 8;
// The share of a cell's priority that the steps above it inherit. With all of it, one rare
// construction would starve every phrase that has it.
constexpr float kInherited = 0.5F;
// Rules and words with no meaning can apply without end.
constexpr u32 kMaxStepsInCell = 30;
// For a tree that meets only a root condition for parsing, such as that of a fragment.
constexpr float kOtherRootCost = 20;
// Such a tree is no sentence for the input, but may be the nearest that there is.
constexpr float kDroppedPropertyCost = 9;
constexpr float kBareEntryCost = 4;  // As a piece.

}  // namespace

GenerationChart::GenerationChart(Task& task, Costs& costs, const Limits& limits, Budget& budget)
    : task_(task),
      grammar_(task.grammar),
      costs_(costs),
      limits_(limits),
      budget_(budget),
      agendas_(task.meaning.parts.size() + 1),
      offers_(2 * task.seed_cells.size()) {
  contents(0).cost = 0;
  push_entries();
  fill();
}

// An entry's priority is what it costs more than must be paid for one of its parts anyway.
void GenerationChart::push_entries() {
  std::vector<float> cheapest(task_.meaning.parts.size(), kInfinity);
  for (SeedId seed = 0; seed < task_.seed_cells.size(); ++seed) {
    for (const Seed::Relation& own : task_.seeds[seed].relations)
      cheapest[own.part] = std::min(
          cheapest[own.part], task_.seeds[seed].is_rule ? kInfinity : costs_.of_entries[seed]);
  }
  for (SeedId id = 0; id < task_.seed_cells.size(); ++id) {
    const Seed& seed = task_.seeds[id];
    const float cost = costs_.of_entries[id];
    if (seed.is_rule || (seed.is_spare && cost >= limits_.spare)) continue;
    float unavoidable = 0;
    for (const Seed::Relation& own : seed.relations)
      unavoidable = std::max(unavoidable, cheapest[own.part]);
    push(ChartStep::leaf(id), cost, costs_.entry_share * (cost - unavoidable),
         task_.cells[task_.seed_cells[id]].coverage);
  }
}

void GenerationChart::fill() {
  const u64 parts = task_.required.count();
  for (std::size_t size = 0; size < agendas_.size(); ++size) {
    std::priority_queue<Waiting>& agenda = agendas_[size];
    // A tree has about this many phrases of each size, besides the one on its spine.
    const u64 phrases = size == 0 ? 0 : parts / size;
    u64 tries = u64{limits_.tries} * (1 + phrases);
    while (!agenda.empty() && !budget_.spent()) {
      const Waiting next = agenda.top();
      agenda.pop();
      if (next.step.is_leaf() || task_.is_lexical(next.step.rule)) {
        perform(next);
      } else if (tries > 0) {
        tries -= perform(next);
      }
    }
    agenda = {};
  }
}

GenerationChart::Contents& GenerationChart::contents(CellId cell) {
  if (cell >= contents_.size()) contents_.resize(task_.cells.size());
  return contents_[cell];
}

void GenerationChart::push(const ChartStep& step, float cost, float priority,
                           const Coverage& coverage) {
  budget_.spend(kPushWork);
  if (priority > limits_.priority) return;
  const CellId cell = task_.cell_of(coverage);
  if (step.is_binary() && task_.cells[cell].open.count() > limits_.open_variables) return;
  agendas_[coverage.count()].push({priority, pushed_++, step, cost, cell, !step.is_binary()});
}

void GenerationChart::put_back(Waiting next, float more) {
  next.priority += more;
  next.cost += more;
  if (next.priority <= limits_.priority)
    agendas_[task_.cells[next.cell].coverage.count()].push(next);
}

// False if it added nothing.
bool GenerationChart::perform(Waiting next) {
  const ChartStep& step = next.step;
  const Contents cell = contents(next.cell);
  const bool is_phrase = !step.is_leaf() && !task_.is_lexical(step.rule);
  const SeedId seed = step.is_leaf() ? step.item : step.rule;
  const auto sign_of = [&](EdgeId edge) { return edge == kNone ? kNone : edges_[edge].sign; };
  const SignId left = sign_of(step.left), right = sign_of(step.right);
  const bool is_full = (is_phrase        ? cell.phrases
                        : next.cell == 0 ? 0
                                         : cell.words / 2) >= limits_.cell_signs;
  if (is_full && !task_.is_derived(seed, left, right)) return false;
  float cost = next.cost;
  for (const EdgeId daughter : {step.left, step.right})
    cost += daughter == kNone ? 0 : edges_[daughter].cost;

  if (!next.is_priced) {
    budget_.spend(kPricingWork);
    next.is_priced = true;
    put_back(next, costs_.of_pair(seed, edges_[step.left], edges_[step.right], next.cell));
    return false;
  }
  if (is_phrase && next.cell != 0 && cost > cell.cost + limits_.cell) return false;
  const SignId sign = task_.derive(seed, left, right, budget_);
  if (sign == kNone || !task_.is_accessible(sign, next.cell)) return false;
  if (task_.signs[sign].drops_properties && !next.is_charged) {
    next.is_charged = true;
    put_back(next, kDroppedPropertyCost);
    return false;
  }
  add(next, sign, cost);
  return true;
}

void GenerationChart::add(const Waiting& next, SignId sign, float cost) {
  const ChartStep& step = next.step;
  const Edge* left = step.is_leaf() ? nullptr : &edges_[step.left];
  const Edge* right = step.is_binary() ? &edges_[step.right] : nullptr;
  Edge edge{task_.mother(left ? step.rule : step.item, left, right, sign, next.cell),
            cost,
            next.priority,
            0,
            {{step, next.cost}}};
  for (const Edge* daughter : {left, right}) {
    if (daughter && daughter->cell == next.cell)
      edge.depth = std::max(edge.depth, daughter->depth + 1);
  }

  // Phrases are told apart by what the model sees only where costs decide which of them are kept.
  const u64 kind = mix(mix(next.cell, grammar_.partial_step(edge.producer)),
                       edge.summary.is_lexical ? edge.stem : 0);
  const u64 wording = limits_.is_exhaustive() ? edge.summary.is_lexical : edge.summary.hash();
  auto& [first, wordings] = wordings_[mix(kind, sign)];
  std::vector<EdgeId>& alike = alike_[mix(kind, wording)];
  const auto same = std::ranges::find(alike, sign, [&](EdgeId id) { return edges_[id].sign; });
  const auto pack_into = [&](EdgeId host) {
    if (leads_to(step.left, host) || leads_to(step.right, host)) return false;
    edges_[host].pointers.emplace_back(step, next.cost);
    return true;
  };
  if (same != alike.end() || wordings >= limits_.wordings) {
    pack_into(same != alike.end() ? *same : first);
    return;
  }
  const auto takes_it = [&](EdgeId host) {
    return task_.subsumes(edges_[host].sign, sign) && pack_into(host);
  };
  if (edge.depth > kMaxStepsInCell || std::ranges::any_of(alike, takes_it)) return;
  alike.push_back(size32(edges_));

  budget_.spend(kAddWork);
  Contents& cell = contents(next.cell);
  if (cost < cell.cost && next.cell != 0)
    std::tie(cell.cost, cell.priority) = std::pair(cost, std::max(next.priority, 0.0F));
  if (wordings++ == 0) {
    first = size32(edges_);
    ++(edge.summary.is_lexical ? cell.words : cell.phrases);
  }
  edges_.push_back(std::move(edge));
  propose(size32(edges_) - 1);
}

bool GenerationChart::leads_to(EdgeId edge, EdgeId descendant) const {
  if (edge == kNone || edges_[edge].cell != edges_[descendant].cell) return false;
  return edge == descendant || std::ranges::any_of(edges_[edge].pointers, [&](const auto& pointer) {
           return budget_.spend(1) ? leads_to(pointer.first.left, descendant) ||
                                         leads_to(pointer.first.right, descendant)
                                   : true;
         });
}

void GenerationChart::propose(EdgeId id) {
  const Edge& edge = edges_[id];
  const Contents cell = contents(edge.cell);
  const float behind = edge.cost - cell.cost + kInherited * cell.priority;
  task_.list_slots(edge, !limits_.is_exhaustive(), slots_);
  costs_.price(edge, slots_);
  for (const Slot& slot : slots_) {
    if (slot.rule == kAccept) {
      accepted_.emplace_back(id, slot.cost);
    } else if (slot.cost > limits_.daughter) {
      continue;
    } else if (grammar_.rules[task_.seeds[slot.rule].id].arity == 1) {
      push({slot.rule, id}, slot.cost,
           slot.cost + (task_.is_lexical(slot.rule) ? edge.priority : behind),
           task_.cells[task_.seed_cells[slot.rule]].coverage | task_.cells[edge.cell].coverage);
    } else if (behind + slot.cost <= limits_.priority) {
      const Offer offer{id, slot.cost, behind + slot.cost};
      offers_[2 * slot.rule + slot.place].push_back(offer);
      propose_pairs(slot, offer);
    }
  }
}

void GenerationChart::propose_pairs(const Slot& slot, const Offer& own) {
  const std::vector<Offer>& others = offers_[2 * slot.rule + 1 - slot.place];
  budget_.spend(1 + others.size() / kOffersPerWork);
  for (const Offer& other : others) {
    const float priority = own.priority + other.priority;
    if (priority > limits_.priority) continue;
    const auto [left, right] =
        slot.place == 0 ? std::pair(own.edge, other.edge) : std::pair(other.edge, own.edge);
    const std::optional<Coverage> whole =
        task_.joined(slot.rule, edges_[left].cell, edges_[right].cell, !limits_.is_exhaustive());
    if (whole) push({slot.rule, left, right}, own.cost + other.cost, priority, *whole);
  }
}

Forest GenerationChart::forest() {
  Forest forest;
  std::vector<NodeId> nodes(edges_.size(), kNone);
  const auto close_node = [&](BranchId first) {
    forest.nodes.push_back({0, 0, kNone, first, size32(forest.branches)});
    return size32(forest.nodes) - 1;
  };
  const auto node_of = [&](const auto& self, EdgeId edge) -> NodeId {
    if (edge == kNone || nodes[edge] != kNone) return edge == kNone ? kNone : nodes[edge];
    std::vector<Branch> branches;
    for (const auto& [step, cost] : edges_[edge].pointers)
      branches.push_back(
          {{step.rule, self(self, step.left), self(self, step.right), false, step.item}, cost});
    const BranchId first = size32(forest.branches);
    forest.branches.insert(forest.branches.end(), branches.begin(), branches.end());
    return nodes[edge] = close_node(first);
  };

  std::vector<Branch> accepted;
  for (const auto& [edge, cost] : accepted_) {
    Ref loaded = kNone;
    const RootId root = task_.root(task_.signs[edges_[edge].sign].graph, loaded);
    if (root == kNone) continue;
    const float more = root < task_.settings.roots.size() ? 0 : kOtherRootCost;
    accepted.push_back({{kAccept, node_of(node_of, edge)}, cost + more});
  }
  if (accepted.empty()) return {};
  const BranchId first = size32(forest.branches);
  forest.branches.insert(forest.branches.end(), accepted.begin(), accepted.end());
  close_node(first);
  return forest;
}

// Larger edges are better, but less so the more they leave open: a phrase with a gap may cover more
// than one without, and is still a worse piece.
std::vector<Tree> GenerationChart::pieces() {
  const auto worth = [&](EdgeId edge) {
    const Cell& cell = task_.cells[edges_[edge].cell];
    return std::pair(static_cast<int>(cell.coverage.count()) -
                         static_cast<int>((cell.open & ~task_.hook).count()) / 2,
                     -edges_[edge].cost - (edges_[edge].producer == kNone ? kBareEntryCost : 0));
  };
  std::vector<EdgeId> order(edges_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), worth);
  std::vector<Tree> trees;
  Coverage covered;
  for (const EdgeId edge : order) {
    const Coverage& own = task_.cells[edges_[edge].cell].coverage;
    if (own.none() || (own & covered).any() ||
        grammar_.partial_step(edges_[edge].producer) != kNone)
      continue;
    covered |= own;
    // Of the edges with those parts, one that could be a sentence reads best.
    const auto whole = std::ranges::find_if(order, [&](EdgeId other) {
      if (edges_[other].cell != edges_[edge].cell ||
          grammar_.partial_step(edges_[other].producer) != kNone)
        return false;
      Unifier& unifier = task_.workspace.unifier;
      unifier.reset();
      return first_met(unifier, Span<NamedGraph>(task_.roots).first(task_.settings.roots.size()),
                       unifier.load(task_.signs[edges_[other].sign].graph)) != kNone;
    });
    trees.push_back(tree_from(whole == order.end() ? edge : *whole,
                              [&](EdgeId id) { return edges_[id].pointers[0].first; }));
  }
  return trees;
}

}  // namespace headway
