#include "headway/workbench/inspector.h"

#include <stdexcept>
#include <unordered_set>

#include "headway/pipeline/preparation.h"
#include "headway/unification/avm.h"

namespace headway {
namespace {

// So many applications, those with the fewest faults in the quick check, are really tried.
constexpr std::size_t kMostTried = 2000;
constexpr std::size_t kMostEdgesOfASpan = 60;
// A clash of two atoms, such as two cases, is a nearer miss than one that loses a whole structure.
constexpr float kAtomLoss = 3, kStructureLoss = 9;

}  // namespace

Inspector::Inspector(const Model& model, const Options& options, Request request)
    : worker_(model, 0),
      unifier_(worker_.workspace.unifier),
      grammar_(model.grammar),
      options_(options),
      request_(std::move(request)),
      parsing_(worker_, options_, outcome_),
      budget_(parsing_.budget(options.passes.at(0))) {
  if (!prepare(parsing_, request_)) return;
  const std::vector<Leaf> leaves = parsing_.leaves(kInfinity);
  if (const Text gap = lexical_gap(model, parsing_.lattice, leaves); !gap.empty())
    outcome_.set_error(Cause::kLexicon, gap);
  std::vector<ItemId> items;
  for (const Leaf& leaf : leaves) items.push_back(leaf.item);
  outcome_.items = scored_records(grammar_, parsing_.lattice, parsing_.seen,
                                  parsing_.estimates->supertags, items);
  chart_.emplace(worker_.packing, parsing_.lattice, leaves, parsing_.estimates->costs.constraints,
                 budget_);
  worker_.workspace.deadline = {};
}

const PackedChart::Edge& Inspector::edge(EdgeId id) const {
  if (!chart_ || id >= chart_->edges().size()) throw std::invalid_argument("there is no such edge");
  return chart_->edges()[id];
}

// Those of a partial phrase belong to the rule above it.
std::vector<Inspector::EdgeId> Inspector::daughters_of(const PackedChart::Step& step) const {
  if (step.is_leaf()) return {};
  const PackedChart::Edge& left = edge(step.left);
  std::vector<EdgeId> found =
      left.partial == kNone ? std::vector{left.original} : daughters_of(left.steps[0]);
  if (step.is_binary()) found.push_back(edge(step.right).original);
  return found;
}

std::vector<Inspector::Edge> Inspector::edges() const {
  std::vector<Edge> found;
  for (EdgeId id = 0; chart_ && id < chart_->edges().size(); ++id) {
    const PackedChart::Edge& own = edge(id);
    if (own.original != id || own.partial != kNone) continue;
    std::vector<Text> chain;
    PackedChart::Step step = own.steps[0];
    for (; step.is_unary(); step = edge(step.left).steps[0])
      chain.emplace_back(grammar_.rules[step.rule].name);
    if (step.is_leaf()) {
      const Item& item = parsing_.lattice.items[step.item];
      for (auto rule = item.rules.rbegin(); rule != item.rules.rend(); ++rule)
        chain.emplace_back(grammar_.rules[*rule].name);
      chain.emplace_back(grammar_.entry_names[item.entry]);
    } else {
      chain.emplace_back(grammar_.rules[step.rule].name);
    }
    const bool is_met =
        parsing_.estimates->costs.constraints.is_met(own.progress, own.start, own.end);
    found.push_back({id, own.start, own.end, std::move(chain), daughters_of(step), is_met,
                     is_met && chart_->is_root(id), size32(own.steps)});
  }
  return found;
}

Text Inspector::label(EdgeId id) {
  unifier_.reset();
  Conflict conflict;
  const Ref sign = build(id, conflict);
  return sign == kNone ? U"?" : Text(worker_.model.labels.label(unifier_, sign));
}

// The sign of an edge's first tree, with all of that tree left in scratch space.
Ref Inspector::build(EdgeId id, Conflict& conflict) {
  const PackedChart::Step& step = edge(id).steps[0];
  if (step.is_leaf()) {
    const Item& item = parsing_.lattice.items[step.item];
    Ref sign = assemble_stem(grammar_, unifier_, parsing_.lattice, item);
    conflict.instances.emplace_back(grammar_.entry_names[item.entry], sign);
    for (const RuleId rule : item.rules) sign = apply(rule, std::vector{sign}, conflict);
    return sign;
  }
  std::vector<Ref> signs;
  for (const EdgeId daughter : daughters_of(step)) {
    if (signs.emplace_back(build(daughter, conflict)) == kNone) return kNone;
  }
  return apply(step.rule, signs, conflict);
}

// `rule` is the last step of a longer rule. The head goes first, as it does in the parser.
Ref Inspector::apply(RuleId rule, Span<Ref> signs, Conflict& conflict) {
  const Rule& own = grammar_.rules[rule];
  std::array<Ref, 2> daughters{signs.front(), signs.back()};
  if (own.continues != kNone)
    daughters[0] = apply(own.continues, signs.first(signs.size() - 1), conflict);
  if (daughters[0] == kNone) return kNone;
  const Ref loaded = unifier_.load(own.graph);
  conflict.rule = grammar_.rules[grammar_.last_step(rule)].name;
  conflict.instances.emplace_back(conflict.rule, unifier_.get(loaded, own.mother));
  for (u32 turn = 0; turn < own.arity; ++turn) {
    const u32 place = turn == 0 ? own.head : 1 - own.head;
    conflict.daughter = place == 0 ? 0 : size32(signs) - 1;
    if (!join(grammar_.daughter(unifier_, rule, loaded, place), daughters[place], conflict))
      return kNone;
  }
  return grammar_.mother(unifier_, rule, loaded);
}

bool Inspector::join(Ref slot, Ref sign, Conflict& conflict) {
  const u32 size = unifier_.size();
  const bool fits = unifier_.attempt([&] {
    if (unifier_.unify(slot, sign)) return true;
    const Clash& clash = unifier_.clash;
    conflict.first = unifier_.name(clash.left);
    conflict.second = unifier_.name(clash.right);
    for (Ref node = 0; node < size; ++node) {
      if (contains(clash.nodes, unifier_.find(node))) conflict.clashing.push_back(node);
    }
    Ref node = slot;
    for (auto feature = clash.reversed_path.rbegin(); feature != clash.reversed_path.rend();
         ++feature) {
      conflict.path.emplace_back(grammar_.types.feature_names[*feature]);
      if (node == kNone) continue;
      conflict.along.emplace_back(unifier_.name(unifier_.type(node)));
      node = find_target(unifier_.arcs(node), *feature);
    }
    return false;
  });
  if (!fits) add_ancestors(conflict);
  return fits;
}

void Inspector::add_ancestors(Conflict& conflict) const {
  std::erase_if(conflict.clashing, [&](Ref node) { return unifier_.find(node) != node; });
  std::unordered_set<Ref> seen;
  const auto leads_there = [&](const auto& self, Ref node) -> bool {
    if (!seen.insert(node).second) return conflict.nodes.contains(node);
    Conflict::Node kept{Text(unifier_.name(unifier_.type(node))), {}};
    for (const Arc arc : unifier_.arcs(node)) {
      if (const Ref value = unifier_.find(target_of(arc)); self(self, value))
        kept.arcs.emplace(grammar_.types.feature_names[feature_of(arc)], value);
    }
    if (kept.arcs.empty() && !contains(conflict.clashing, node)) return false;
    conflict.nodes.emplace(node, std::move(kept));
    return true;
  };
  for (auto& [name, top] : conflict.instances) leads_there(leads_there, top = unifier_.find(top));
}

Attempt Inspector::attempt(const Text& name, const std::vector<EdgeId>& daughters) {
  const RuleId rule = grammar_.find_rule(name);
  const auto root = std::ranges::find(grammar_.roots, TextView(name), &NamedGraph::name);
  if (rule == kNone && root == grammar_.roots.end() && !name.empty())
    throw std::invalid_argument("there is no such rule");
  const u32 arity = rule == kNone ? 1 : grammar_.daughter_count(rule);
  if (daughters.size() != arity)
    throw std::invalid_argument("it takes " + std::to_string(arity) + " of the edges");

  unifier_.reset();
  Conflict conflict;
  std::vector<Ref> signs;
  for (const EdgeId daughter : daughters) {
    if (signs.emplace_back(build(daughter, conflict)) == kNone) return {{}, std::move(conflict)};
  }
  Ref sign = signs[0];
  if (rule != kNone) {
    sign = apply(rule, signs, conflict);
  } else if (!name.empty()) {
    conflict.rule = name;
    conflict.daughter = 0;
    const Ref condition = conflict.instances.emplace_back(name, unifier_.load(root->graph)).second;
    if (!join(condition, sign, conflict)) sign = kNone;
  }
  const Graph graph = sign == kNone ? Graph() : worker_.workspace.copier.copy(sign);
  if (!graph) return {{}, std::move(conflict)};
  return {write_avm(unifier_, graph), {}};
}

// What the model, if there is one, charges for a step and the first trees of its daughters.
float Inspector::likelihood_cost(const PackedChart::Step& step) const {
  const Estimates& estimates = *parsing_.estimates;
  if (step.is_leaf()) return -estimates.supertags[parsing_.seen.candidate_of[step.item]];
  const PackedChart::Edge& left = edge(step.left);
  const float below = likelihood_cost(left.steps[0]);
  if (step.is_unary()) return below + estimates.costs.unary(step.rule, left.start, left.end);
  const PackedChart::Edge& right = edge(step.right);
  return below + likelihood_cost(right.steps[0]) +
         estimates.costs.binary(step.rule, left.start, left.end, right.end);
}

// How much default unification must override to take a step.
float Inspector::loss(const PackedChart::Step& step) {
  const Rule& rule = grammar_.rules[step.rule];
  const Types& types = grammar_.types;
  const auto is_structure = [&](Type t) {
    return !types.is_string(t) && !types.features[t].empty();
  };
  unifier_.reset();
  const Ref loaded = unifier_.load(rule.graph);
  float sum = 0;
  for (u32 turn = 0; turn < rule.arity; ++turn) {
    const u32 place = turn == 0 ? rule.head : 1 - rule.head;
    const Ref slot = grammar_.daughter(unifier_, step.rule, loaded, place);
    const Graph sign = worker_.packing.graph(edge(place == 0 ? step.left : step.right).symbol);
    for (const Override& lost : default_unify(unifier_, slot, unifier_.load(sign)).overrides)
      sum += is_structure(lost.kept) || is_structure(lost.lost) ? kStructureLoss : kAtomLoss;
  }
  return sum;
}

std::vector<Inspector::Application> Inspector::nearest(Vertex start, Vertex end, const Text& name,
                                                       u32 count) {
  const Constraints& constraints = parsing_.estimates.value().costs.constraints;
  const auto likeliest = [&](Vertex from, Vertex to) {
    std::vector<std::pair<float, EdgeId>> found;
    for (EdgeId id = 0; id < chart_->edges().size(); ++id) {
      const PackedChart::Edge& own = edge(id);
      const bool is_whole_span = from == start && to == end;
      if (own.start == from && own.end == to && own.original == id &&
          (is_whole_span || constraints.is_met(own.progress, from, to)))
        found.emplace_back(likelihood_cost(own.steps[0]), id);
    }
    std::ranges::sort(found);
    found.resize(std::min(found.size(), kMostEdgesOfASpan));
    return found;
  };
  const auto quick_loss = [&](RuleId rule, u32 place, EdgeId id) {
    if (edge(id).partial != grammar_.partial_wanted(rule, place)) return kInfinity;
    return worker_.packing.may_fill(edge(id).symbol, rule, place) ? 0 : kStructureLoss;
  };

  std::vector<std::pair<float, PackedChart::Step>> steps;
  const RuleId named = grammar_.find_rule(name);
  if (named != kNone && grammar_.rules[named].arity == 1) {
    for (const auto& [cost, id] : likeliest(start, end))
      steps.push_back({cost + quick_loss(named, 0, id), {named, id}});
  }
  for (Vertex split = start + 1; split < end; ++split) {
    const auto lefts = likeliest(start, split), rights = likeliest(split, end);
    for (const RuleId rule :
         lefts.empty() || rights.empty() ? Span<RuleId>() : grammar_.binary_rules) {
      if (name.empty() ? grammar_.rules[rule].builds_partial() : rule != named) continue;
      const float own = parsing_.estimates->costs.binary(rule, start, split, end);
      for (const auto& [left_cost, left] : lefts) {
        const float so_far = own + left_cost + quick_loss(rule, 0, left);
        for (const auto& [right_cost, right] : rights)
          steps.push_back({so_far + right_cost + quick_loss(rule, 1, right), {rule, left, right}});
      }
    }
  }
  const auto keep_best = [&](std::size_t most) {
    std::erase_if(steps, [](const auto& pair) { return pair.first == kInfinity; });
    std::ranges::stable_sort(steps, {}, [](const auto& pair) { return pair.first; });
    steps.resize(std::min(steps.size(), most));
  };
  keep_best(kMostTried);
  for (auto& [cost, step] : steps) {
    const float lost = loss(step);
    cost = lost == 0 && name.empty() ? kInfinity : likelihood_cost(step) + lost;
  }
  keep_best(kMostTried);

  std::vector<Application> found;
  for (const auto& [cost, step] : steps) {
    const Text rule(grammar_.rules[step.rule].name);
    if (found.size() < count && std::ranges::find(found, rule, &Application::first) == found.end())
      found.emplace_back(rule, daughters_of(step));
  }
  return found;
}

}  // namespace headway
