#include "headway/generation/chart.h"

#include <numeric>

namespace headway {

namespace {

// Work, in the units of the parser's chart.
constexpr u64 kPushWork = 2, kAddWork = 20, kTryWork = 180;
// The share of a cell's priority that the steps above it inherit. With all of it, one rare
// construction would starve every phrase that has it.
constexpr float kInherited = 0.5F;
// How common an entry is says little of whether it fits.
constexpr float kEntryShare = 0.6F;
// The most that a good sister takes off the priority of a step.
constexpr float kSisterCredit = 2;
// Rules and words with no meaning can apply without end.
constexpr u32 kMaxStepsInCell = 30;
// For a tree that meets only a root condition for parsing.
constexpr float kOtherRootCost = 4;

Coverage coverage_of(const Seed& seed) {
  Coverage found;
  for (const Seed::Relation& relation : seed.relations) found.set(relation.part);
  for (const std::optional<PartId> part : seed.constraints) {
    if (part) found.set(*part);
  }
  return found;
}

}  // namespace

GenerationChart::GenerationChart(Task& task, const Restrictor& restrictor, const Limits& limits,
                                 Budget& budget)
    : task_(task),
      grammar_(task.grammar),
      ranking_(task.ranking),
      restrictor_(restrictor),
      limits_(limits),
      budget_(budget),
      seeds_of_rules_(task.grammar.rules.size()),
      agendas_(task.meaning.parts.size() + 1),
      own_offers_(2 * task.seeds.size()) {
  for (const Meaning::Part& part : task.meaning.parts) {
    required_[links_.size()] = part.is_required;
    VariableSet& links = links_.emplace_back();
    for (const auto& [role, variable] : part.roles) links.set(task.meaning.constant_of(variable));
  }
  for (const auto variable : {task.meaning.top, task.meaning.index}) {
    if (variable) hook_.set(*variable);
  }
  Cell& empty = cells_[cell_of({})];
  std::tie(empty.cost, empty.is_free) = std::pair(0.0F, true);

  // An entry's priority is what it costs more than the cheapest entry for the same parts.
  std::unordered_map<CellId, float> cheapest{{0, 0}};
  for (SeedId id = 0; id < task.seeds.size(); ++id) {
    const Seed& seed = task.seeds[id];
    const CellId cell = seed_cells_.emplace_back(cell_of(coverage_of(seed)));
    const bool is_lexical = seed.is_rule && grammar_.rules[seed.id].is_lexical;
    rule_costs_.push_back(seed.penalty + (!seed.is_rule ? ranking_.entry_cost(seed.id)
                                          : is_lexical  ? 0
                                                        : ranking_.rule_cost(seed.id)));
    if (seed.is_rule) {
      (is_lexical ? lexical_rules_ : seeds_of_rules_[seed.id]).push_back(id);
    } else {
      float& least = cheapest.try_emplace(cell, kInfinity).first->second;
      least = std::min(least, rule_costs_[id]);
    }
  }
  for (SeedId id = 0; id < task.seeds.size(); ++id) {
    if (task.seeds[id].is_rule || (task.seeds[id].is_spare && rule_costs_[id] > limits.spare))
      continue;
    const CellId cell = seed_cells_[id];
    const float priority = cell == 0 ? 0 : kEntryShare * (rule_costs_[id] - cheapest[cell]);
    push(ChartStep::leaf(id), rule_costs_[id], priority, Coverage(cells_[cell].coverage));
  }
  fill();
}

GenerationChart::CellId GenerationChart::cell_of(const Coverage& coverage) {
  const auto [known, is_new] = cell_index_.try_emplace(coverage, size32(cells_));
  if (!is_new) return known->second;
  VariableSet links, others = hook_;
  for (PartId part = 0; part < links_.size(); ++part) {
    if (coverage[part]) {
      links |= links_[part];
    } else if (required_[part]) {
      others |= links_[part];
    }
  }
  cells_.push_back({coverage, links, links & others});
  budget_.spend(links_.size());
  return known->second;
}

void GenerationChart::fill() {
  const u64 parts = required_.count();
  for (std::size_t size = 0; size < agendas_.size(); ++size) {
    std::priority_queue<Waiting>& agenda = agendas_[size];
    // A tree has about this many phrases of each size, besides the one on its spine.
    const u64 phrases = size == 0 ? 0 : parts / size;
    u64 tries = u64{limits_.tries} * (1 + phrases);
    while (!agenda.empty() && !budget_.spent()) {
      const Waiting task = agenda.top();
      agenda.pop();
      const bool is_lexical =
          task.step.is_leaf() || grammar_.rules[task_.seeds[task.step.rule].id].is_lexical;
      if (is_lexical) {
        perform(task);
      } else if (tries > 0) {
        tries -= perform(task);
      }
    }
    agenda = {};
  }
}

float GenerationChart::handicap(EdgeId edge) const {
  const Cell& cell = cells_[edges_[edge].cell];
  return edges_[edge].cost - cell.cost + kInherited * cell.priority;
}

void GenerationChart::push(const ChartStep& step, float cost, float priority,
                           const Coverage& coverage) {
  budget_.spend(kPushWork);
  if (priority > limits_.priority) return;
  const CellId cell = cell_of(coverage);
  if (step.is_binary() && cells_[cell].open.count() > limits_.open_variables) return;
  agendas_[coverage.count()].push(
      {priority, pushed_++, step, cost, cell, !step.is_binary() || !ranking_});
}

// False if no unification was needed.
bool GenerationChart::perform(Waiting task) {
  const ChartStep& step = task.step;
  const Cell& cell = cells_[task.cell];
  const bool is_phrase = !step.is_leaf() && !grammar_.rules[task_.seeds[step.rule].id].is_lexical;
  const auto sign_of = [&](EdgeId edge) { return edge == kNone ? kNone : edges_[edge].sign; };
  const u64 key =
      step.is_leaf() ? step.item : mix(mix(step.rule, sign_of(step.left)), sign_of(step.right));
  SignId sign = derived_.find(key);
  const bool is_new = sign == Memo::kAbsent;
  const u32 signs = is_phrase ? cell.phrases : task.cell == 0 ? 0 : cell.words / 2;
  if (sign == kNone || (is_new && signs >= limits_.cell_signs)) return false;
  if (!task.is_priced) {
    const float more = ranking_.pair_cost(task_.seeds[step.rule].id, edges_[step.left].summary,
                                          edges_[step.right].summary);
    agendas_[cell.coverage.count()].push(
        {task.priority + more, task.order, step, task.cost + more, task.cell, true});
    budget_.spend(kPushWork);
    return false;
  }
  float cost = task.cost;
  for (const EdgeId daughter : {step.left, step.right})
    cost += daughter == kNone ? 0 : edges_[daughter].cost;
  if (is_phrase && task.cell != 0 && cost > cell.cost + limits_.cell) return false;

  if (is_new) sign = derived_.insert(key, derive(step));
  // Index accessibility filtering: a variable that is sealed off can never be shared.
  if (sign != kNone && (cell.open & ~signs_[sign].accessible).none()) add(task, sign, cost);
  return is_new;
}

// Returns kNone if the daughters do not unify with the rule.
GenerationChart::SignId GenerationChart::derive(const ChartStep& step) {
  budget_.spend(kTryWork);
  Workspace& workspace = task_.workspace;
  const auto graph_of = [&](EdgeId edge) {
    return edge == kNone ? Graph() : signs_[edges_[edge].sign].graph;
  };
  Ref made = kNone;
  if (!step.is_leaf()) {
    made = task_.apply(step.rule, graph_of(step.left), graph_of(step.right), Properties::kUnified);
  } else if (const Graph entry = task_.graph(step.item, Properties::kUnified)) {
    workspace.unifier.reset();
    made = workspace.unifier.load(entry);
  }
  const Graph graph = restrictor_(workspace, made, task_.skolems.first());
  if (!graph) return kNone;
  const u64 hash = graph.hash();
  if (const SignId known = sign_index_.find(hash); known != Memo::kAbsent) return known;
  budget_.spend(graph.words().size() / 8);
  signs_.push_back({keep(workspace.arena, graph), task_.skolems.accessible(graph), {}});
  return sign_index_.insert(hash, size32(signs_) - 1);
}

void GenerationChart::add(const Waiting& task, SignId sign, float cost) {
  const ChartStep& step = task.step;
  budget_.spend(kAddWork);
  Edge edge{task.cell, sign, {}, kNone, step.item, cost, task.priority, 0, {{step, task.cost}}};
  if (step.is_leaf()) {
    edge.summary = ranking_.summarize(task_.seeds[step.item].id, task_.seeds[step.item].initial);
  } else {
    const Edge &left = edges_[step.left], *right = step.is_binary() ? &edges_[step.right] : nullptr;
    edge.producer = task_.seeds[step.rule].id;
    edge.summary =
        ranking_.summarize(edge.producer, left.summary, right ? &right->summary : nullptr);
    edge.stem = edge.summary.is_lexical && !grammar_.rules[edge.producer].changes_spelling
                    ? left.stem
                    : kNone;
    for (const Edge* daughter : {&left, right}) {
      if (daughter && daughter->cell == task.cell)
        edge.depth = std::max(edge.depth, daughter->depth + 1);
    }
  }

  // Phrases are told apart by what the model sees only where costs decide which of them are kept.
  u64 key = mix(mix(sign, task.cell), grammar_.partial_step(edge.producer));
  if (edge.summary.is_lexical) key = mix(key, edge.stem);
  auto& [first, wordings] = wordings_[key];
  if (!limits_.is_exhaustive()) key = mix(key, edge.summary.hash());
  EdgeId known = edge_index_.find(key);
  if (known == Memo::kAbsent && wordings >= limits_.wordings) known = first;
  if (known != Memo::kAbsent) {
    if (!leads_to(step.left, known) && !leads_to(step.right, known))
      edges_[known].pointers.emplace_back(step, task.cost);
    return;
  }
  if (edge.depth > kMaxStepsInCell) return;

  Cell& cell = cells_[task.cell];
  if (cost < cell.cost && task.cell != 0)
    std::tie(cell.cost, cell.priority) = std::pair(cost, std::max(task.priority, 0.0F));
  cell.is_free |= edge.summary.is_lexical && !step.is_leaf() && task_.seeds[step.rule].penalty < 0;
  if (wordings++ == 0) {
    first = size32(edges_);
    ++(edge.summary.is_lexical ? cell.words : cell.phrases);
  }
  edges_.push_back(std::move(edge));
  propose(edge_index_.insert(key, size32(edges_) - 1));
}

bool GenerationChart::leads_to(EdgeId edge, EdgeId descendant) const {
  if (edge == kNone || edges_[edge].cell != edges_[descendant].cell) return false;
  return edge == descendant || std::ranges::any_of(edges_[edge].pointers, [&](const auto& pointer) {
           return budget_.spend(1) ? leads_to(pointer.first.left, descendant) ||
                                         leads_to(pointer.first.right, descendant)
                                   : true;
         });
}

void GenerationChart::propose_lexical(EdgeId id) {
  const Edge& edge = edges_[id];
  const Coverage coverage = cells_[edge.cell].coverage;
  for (const SeedId seed : lexical_rules_) {
    const RuleId rule = task_.seeds[seed].id;
    const Coverage own = cells_[seed_cells_[seed]].coverage;
    if ((own & coverage).any() || !grammar_.feeds(edge.producer, rule, 0) ||
        (edge.stem != kNone && contains(task_.seeds[edge.stem].blocked, rule)) ||
        !QuickCheck::passes(task_.workspace.unifier, grammar_.rules[rule].demands[0],
                            signs_[edge.sign].offers.data()))
      continue;
    if (own.any() && !limits_.is_exhaustive() && edge.cell != 0 &&
        (cells_[seed_cells_[seed]].links & cells_[edge.cell].links).none())
      continue;
    const float cost = ranking_.lexical_rule_cost(rule, edge.summary);
    if (cost <= limits_.daughter)
      push({seed, id}, cost + rule_costs_[seed],
           edge.priority + cost + std::min(rule_costs_[seed], 0.0F), own | coverage);
  }
}

void GenerationChart::propose(EdgeId id) {
  const Edge& edge = edges_[id];
  const Coverage coverage = cells_[edge.cell].coverage;
  Sign& sign = signs_[edge.sign];
  if (sign.offers.empty()) grammar_.quick_check.offers(grammar_.types, sign.graph, sign.offers);
  if (edge.summary.is_lexical) propose_lexical(id);

  std::vector<Offer> offers;
  const float behind = handicap(id);
  for (const Ranking::Slot& slot : ranking_.slots(edge.summary.label)) {
    if (slot.with_prior > limits_.daughter) break;
    const Rule& rule = grammar_.rules[slot.rule];
    if (seeds_of_rules_[slot.rule].empty() ||
        grammar_.partial_step(edge.producer) != grammar_.partial_wanted(slot.rule, slot.place) ||
        !grammar_.feeds(edge.producer, slot.rule, slot.place) ||
        !QuickCheck::passes(task_.workspace.unifier, rule.demands[slot.place], sign.offers.data()))
      continue;
    const float cost = slot.cost + ranking_.daughter_cost(slot.rule, slot.place, edge.summary);
    for (const SeedId seed : seeds_of_rules_[slot.rule]) {
      const Cell& own = cells_[seed_cells_[seed]];
      const float priority = behind + cost + rule_costs_[seed];
      if ((own.coverage & coverage).any()) continue;

      const bool is_linked = limits_.is_exhaustive() || own.coverage.none() || edge.cell == 0 ||
                             (own.links & cells_[edge.cell].links).any();
      if (rule.arity == 2) {
        if (priority <= limits_.priority + kSisterCredit)
          offers.push_back({seed, slot.place, id, cost, behind + cost});
      } else if (is_linked && (!rule.is_spanning_only || (own.coverage | coverage) == required_)) {
        push({seed, id}, cost + rule_costs_[seed], priority, own.coverage | coverage);
      }
    }
  }
  if (offers.empty()) return;
  std::vector<Offer>& all = cells_[edge.cell].offers;
  if (all.empty()) offering_.push_back(edge.cell);
  all.insert(all.end(), offers.begin(), offers.end());
  propose_pairs(id, offers);
}

// Where the search has limits, the daughters and the rule must be joined by shared variables.
void GenerationChart::propose_pairs(EdgeId id, Span<Offer> own) {
  const CellId here = edges_[id].cell;
  const Coverage coverage = cells_[here].coverage;
  const VariableSet links = cells_[here].links;
  VariableSet through_rules = links;
  for (const Offer& offer : own) {
    own_offers_[2 * offer.rule + offer.place] = &offer;
    const VariableSet& of_rule = cells_[seed_cells_[offer.rule]].links;
    if ((of_rule & links).any()) through_rules |= of_rule;
  }
  for (const CellId there : offering_) {
    if ((cells_[there].coverage & coverage).any()) continue;
    const bool is_free = limits_.is_exhaustive() || cells_[here].is_free || cells_[there].is_free;
    if (!is_free && (cells_[there].links & through_rules).none()) continue;
    const bool is_joined = is_free || (cells_[there].links & links).any();
    const Coverage both = coverage | cells_[there].coverage;
    budget_.spend(1 + cells_[there].offers.size() / 16);
    for (std::size_t at = 0; at < cells_[there].offers.size(); ++at) {
      const Offer& other = cells_[there].offers[at];
      const Offer* mine = own_offers_[2 * other.rule + 1 - other.place];
      if (!mine) continue;
      const float priority = rule_costs_[other.rule] + mine->priority + other.priority;
      if (priority > limits_.priority) continue;
      const Cell& of_rule = cells_[seed_cells_[other.rule]];
      if ((of_rule.coverage & both).any()) continue;
      if (!limits_.is_exhaustive()) {
        const int touched =
            (of_rule.links & links).any() + (of_rule.links & cells_[there].links).any();
        if (touched < (is_joined ? of_rule.coverage.any() && both.any() : 2)) continue;
      }
      const Coverage whole = both | of_rule.coverage;
      if (grammar_.rules[task_.seeds[other.rule].id].is_spanning_only && whole != required_)
        continue;
      const float cost = rule_costs_[other.rule] + mine->cost + other.cost;
      const auto [left, right] =
          other.place == 0 ? std::pair(other.edge, id) : std::pair(id, other.edge);
      push({other.rule, left, right}, cost, priority, whole);
    }
  }
  for (const Offer& offer : own) own_offers_[2 * offer.rule + offer.place] = nullptr;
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
  const CellId whole = cell_of(required_);
  for (EdgeId id = 0; id < edges_.size(); ++id) {
    const Edge& edge = edges_[id];
    if (edge.cell != whole || grammar_.partial_step(edge.producer) != kNone) continue;
    Ref loaded = kNone;
    const RootId root = task_.root(signs_[edge.sign].graph, loaded, Properties::kUnified);
    if (root == kNone) continue;
    const float cost = ranking_.root_cost(edge.summary) +
                       (root < task_.settings.roots.size() ? 0 : kOtherRootCost);
    accepted.push_back({{kAccept, node_of(node_of, id)}, cost});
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
    const Cell& cell = cells_[edges_[edge].cell];
    return std::pair(static_cast<int>(cell.coverage.count()) -
                         static_cast<int>((cell.open & ~hook_).count()) / 2,
                     -edges_[edge].cost - (edges_[edge].producer == kNone ? kOtherRootCost : 0));
  };
  std::vector<EdgeId> order(edges_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), worth);
  std::vector<Tree> trees;
  Coverage covered;
  for (const EdgeId edge : order) {
    const Coverage& own = cells_[edges_[edge].cell].coverage;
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
                       unifier.load(signs_[edges_[other].sign].graph)) != kNone;
    });
    trees.push_back(tree_from(whole == order.end() ? edge : *whole,
                              [&](EdgeId id) { return edges_[id].pointers[0].first; }));
  }
  return trees;
}

}  // namespace headway
