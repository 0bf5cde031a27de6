#include "headway/generation/task.h"

namespace headway {
namespace {

// Work, in the units of the parser's chart.
constexpr u64 kTryWork = 150;

Coverage coverage_of(const Seed& seed) {
  Coverage found;
  for (const Seed::Relation& relation : seed.relations) found.set(relation.part);
  for (const std::optional<PartId> part : seed.constraints) {
    if (part) found.set(*part);
  }
  return found;
}

}  // namespace

Task::Task(const GenerationGrammar& model, const Restrictor& restrictor, Workspace& space,
           SlotCheck& slot_check, const Meaning& given, std::vector<Seed> found, bool strict)
    : GenerationGrammar(model),
      workspace(space),
      meaning(given),
      skolems(grammar, semantics, settings, space.unifier, given),
      seeds(std::move(found)),
      roots(settings.roots.begin(), settings.roots.end()),
      restrictor_(restrictor),
      slot_check_(slot_check),
      subsumption_(space.unifier),
      links_(given.parts.size()),
      clauses_(given.parts.size()),
      seeds_of_rules_(grammar.rules.size()) {
  if (!strict) roots.insert(roots.end(), grammar.roots.begin(), grammar.roots.end());
  for (const auto variable : {meaning.top, meaning.index}) {
    if (variable) hook.set(*variable);
  }
  std::vector<std::vector<PartId>> labelled(meaning.variables.size());
  for (PartId part = 0; part < meaning.parts.size(); ++part) {
    required[part] = meaning.parts[part].is_required;
    for (const auto& [role, variable] : meaning.parts[part].roles) {
      links_[part].set(meaning.constant_of(variable));
      if (role == semantics.label) labelled[variable].push_back(part);
    }
  }
  const auto add_clauses = [&](const auto& self, PartId part, VariableSet& links) -> void {
    for (const auto& [role, variable] : meaning.parts[part].roles) {
      if (role == semantics.label) continue;
      for (const PartId below : labelled[meaning.constant_of(variable)]) {
        if ((links_[below] & ~links).none()) continue;
        links |= links_[below];
        self(self, below, links);
      }
    }
  };
  for (PartId part = 0; part < meaning.parts.size(); ++part)
    add_clauses(add_clauses, part, clauses_[part]);

  cell_of({});
  for (SeedId seed = 0; seed < seeds.size(); ++seed) {
    seed_cells.push_back(cell_of(coverage_of(seeds[seed])));
    if (seeds[seed].is_rule) seeds_of_rules_[seeds[seed].id].push_back(seed);
  }
}

const Task::Instance& Task::instance(SeedId seed) {
  instances_.resize(seeds.size());
  if (instances_[seed]) return *instances_[seed];
  const Seed& own = seeds[seed];
  if (own.is_rule && own.relations.empty() && own.constraints.empty())
    return instances_[seed].emplace(Instance{grammar.rules[own.id].graph, {}});
  const Graph made = workspace.keep(skolems.instantiate(own));
  return instances_[seed].emplace(
      Instance{made, made ? skolems.variables(made) : std::vector<VariableNode>()});
}

Ref Task::apply(SeedId seed, Graph left, Graph right) {
  const Graph rule = graph(seed);
  return rule ? grammar.apply(workspace.unifier, seeds[seed].id, left, right, rule) : kNone;
}

RootId Task::root(Graph sign, Ref& loaded) {
  Unifier& unifier = workspace.unifier;
  unifier.reset();
  loaded = unifier.load(sign);
  return skolems.hook_fits(loaded) ? first_met(unifier, roots, loaded) : kNone;
}

CellId Task::cell_of(const Coverage& coverage) {
  const auto [known, is_new] = cell_index_.try_emplace(coverage, size32(cells));
  if (!is_new) return known->second;
  VariableSet links, reach, others = hook;
  for (PartId part = 0; part < links_.size(); ++part) {
    if (coverage[part]) {
      links |= links_[part];
      reach |= clauses_[part];
    } else if (required[part]) {
      others |= links_[part];
    }
  }
  cells.push_back({coverage, links, links & others, links | reach});
  return known->second;
}

SignId Task::derive(SeedId seed, SignId left, SignId right, Budget& budget) {
  return derived_.recall(mix(mix(seed, left), right), [&] {
    budget.spend(kTryWork);
    if (!graph(seed)) return kNone;
    if (right != kNone) return keep_sign(join(seed, left, right), budget);
    Ref loaded = kNone;
    if (!load_with(seed, 0, left, loaded)) return kNone;
    return keep_sign(
        left == kNone ? loaded : grammar.mother(workspace.unifier, seeds[seed].id, loaded), budget);
  });
}

Ref Task::load(Graph graph, Span<VariableNode> variables) {
  const Ref top = workspace.unifier.load(graph);
  for (const auto [variable, node] : variables)
    in_hand_.push_back({variable, top - graph.root() + node});
  return top;
}

// Starts afresh with a seed, and unifies a daughter into it unless that is kNone.
bool Task::load_with(SeedId seed, u32 place, SignId daughter, Ref& loaded) {
  const Instance& own = instance(seed);
  Unifier& unifier = workspace.unifier;
  unifier.reset();
  in_hand_.clear();
  loaded = load(own.graph, own.variables);
  if (daughter == kNone) return true;
  const Ref slot = grammar.daughter(unifier, seeds[seed].id, loaded, place);
  return unifier.unify(slot, load(signs[daughter].graph, signs[daughter].variables));
}

// The other daughter is quick-checked against what the rule and the head demand together.
Ref Task::join(SeedId seed, SignId left, SignId right) {
  Unifier& unifier = workspace.unifier;
  const RuleId rule = seeds[seed].id;
  const u32 place = grammar.rules[rule].head;
  const SignId head = place == 0 ? left : right, other = place == 0 ? right : left;
  Ref loaded = kNone;
  const u32 known = demands_index_.recall(mix(seed, head), [&] {
    if (!load_with(seed, place, head, loaded)) return kNone;
    const Ref slot = grammar.daughter(unifier, rule, loaded, 1 - place);
    grammar.quick_check.demands(unifier, slot, scratch_);
    demands_.push_back({workspace.arena.keep(scratch_), skolems.index_of(slot)});
    return size32(demands_) - 1;
  });
  if (known == kNone) return kNone;
  const auto [types, index] = demands_[known];
  const Sign& own = checked(other);
  if ((index != kNone && own.index != kNone && index != own.index) ||
      !QuickCheck::passes(unifier, types, own.offers.data()))
    return kNone;
  if (loaded == kNone) load_with(seed, place, head, loaded);
  const Ref slot = grammar.daughter(unifier, rule, loaded, 1 - place);
  if (!unifier.unify(slot, load(own.graph, own.variables))) return kNone;
  return grammar.mother(unifier, rule, loaded);
}

SignId Task::keep_sign(Ref made, Budget& budget) {
  const auto is_allowed = [&](VariableNode own) {
    return skolems.allows_properties(own.node, own.variable);
  };
  if (made == kNone || !std::ranges::all_of(in_hand_, is_allowed)) return kNone;
  Sign sign{restrictor_(workspace, made, skolems.first()), {}, {}, skolems.index_of(made), false};
  if (!sign.graph) return kNone;
  sign.variables = skolems.variables(sign.graph);
  for (const VariableNode own : sign.variables) sign.accessible.set(own.variable);
  VariableSet wanting, given = sign.accessible;
  for (const auto [variable, node] : in_hand_) {
    if (!given[variable]) (skolems.has_properties(node, variable) ? given : wanting).set(variable);
  }
  sign.drops_properties = (wanting & ~given).any();
  return sign_index_.recall(mix(sign.graph.hash(), sign.drops_properties), [&] {
    budget.spend(sign.graph.words().size() / 8);
    sign.graph = keep(workspace.arena, sign.graph);
    signs.push_back(std::move(sign));
    return size32(signs) - 1;
  });
}

bool Task::subsumes(SignId general, SignId specific) {
  const Sign &above = checked(general), &below = checked(specific);
  const auto is_above = [&](Type a, Type b) { return workspace.unifier.subsumes(a, b); };
  return above.accessible == below.accessible && above.index == below.index &&
         std::ranges::equal(above.offers, below.offers, is_above) &&
         subsumption_(above.graph, below.graph);
}

const Sign& Task::checked(SignId id) {
  Sign& sign = signs[id];
  if (!sign.slots) {
    grammar.quick_check.offers(grammar.types, sign.graph, sign.offers);
    sign.slots = slot_check_.passed(sign.offers.data(), workspace.arena);
  }
  return sign;
}

Subtree Task::mother(SeedId seed, const Subtree* left, const Subtree* right, SignId sign,
                     CellId cell) const {
  const Seed& own = seeds[seed];
  const PartId first = own.relations.empty() ? kNone : own.relations[0].part;
  if (!left) return {cell, sign, counts.summarize(own.id, own.initial), kNone, seed, first};
  const Rule& rule = grammar.rules[own.id];
  const Subtree &head = rule.head == 0 ? *left : *right, *other = rule.head == 0 ? right : left;
  Subtree made{cell, sign,
               counts.summarize(own.id, left->summary, right ? &right->summary : nullptr), own.id};
  made.stem = rule.is_lexical && !rule.changes_spelling ? left->stem : kNone;
  made.head = head.head != kNone ? head.head : other && other->head != kNone ? other->head : first;
  made.below = head.summary.label;
  return made;
}

void Task::list_slots(const Subtree& phrase, bool needs_links, std::vector<Slot>& out) {
  const Cell& cell = cells[phrase.cell];
  const u32* passed = checked(phrase.sign).slots;
  const RuleId partial = grammar.partial_step(phrase.producer);
  out.clear();
  if (cell.coverage == required && partial == kNone) out.push_back({kAccept, 0});
  for (RuleId id = 0; id < grammar.rules.size(); ++id) {
    const Rule& rule = grammar.rules[id];
    for (u32 place = 0; place < rule.arity; ++place) {
      if (!SlotCheck::has(passed, id, place) || seeds_of_rules_[id].empty() ||
          (rule.is_lexical && !phrase.summary.is_lexical) ||
          partial != grammar.partial_wanted(id, place) ||
          !grammar.feeds(phrase.producer, id, place) ||
          (phrase.stem != kNone && contains(seeds[phrase.stem].blocked, id)))
        continue;
      for (const SeedId seed : seeds_of_rules_[id]) {
        const Cell& own = cells[seed_cells[seed]];
        const bool is_linked =
            seed_cells[seed] == 0 || phrase.cell == 0 || (own.reach & cell.reach).any();
        const bool is_too_small =
            rule.is_spanning_only && rule.arity == 1 && (own.coverage | cell.coverage) != required;
        if ((own.coverage & cell.coverage).none() && (is_linked || !needs_links) && !is_too_small)
          out.push_back({seed, place});
      }
    }
  }
}

std::optional<Coverage> Task::joined(SeedId rule, CellId left, CellId right,
                                     bool needs_links) const {
  const Cell &first = cells[left], &second = cells[right], &own = cells[seed_cells[rule]];
  if ((first.coverage & second.coverage).any()) return std::nullopt;
  if (needs_links && left != 0 && right != 0 && seed_cells[rule] == 0 &&
      (first.reach & second.links).none() && (first.links & second.reach).none())
    return std::nullopt;
  const Coverage whole = first.coverage | second.coverage | own.coverage;
  if (grammar.rules[seeds[rule].id].is_spanning_only && whole != required) return std::nullopt;
  return whole;
}

}  // namespace headway
