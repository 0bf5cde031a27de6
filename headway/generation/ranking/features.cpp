#include "headway/generation/ranking/features.h"

namespace headway {
namespace {

// The first template of each list. New ones go at the end of theirs.
enum Templates : u32 {
  kOfPhrase = 100,
  kOfSurroundings = 200,
  kOfNeighbour = 250,
  kOfConstraint = 280,
  kOfGroup = 300,
  kOfCoveredPart = 320,
  kOfArgument = 340,
  kOfAnyPart = 360,
  kOfEntry = 400,
  kOfSlot = 500,
  kOfPair = 600,
  kOfShared = 650,
  kOfSisters = 700,
};
// Which choice a phrase is described for, and as which daughter.
enum Side : Key { kAlone = 1, kLeftSister, kRightSister, kEntries };

void drop_repeats(Features& features) {
  std::ranges::sort(features);
  features.erase(std::unique(features.begin(), features.end()), features.end());
}

// Whether a constant is a number, a name or an abbreviation, and about how long.
Key constant_shape(TextView text) {
  const auto share = [&](char32_t first, char32_t last) {
    const auto count =
        std::ranges::count_if(text, [&](char32_t c) { return first <= c && c <= last; });
    return count == 0 ? 0 : count == std::ssize(text) ? 2 : 1;
  };
  return key(share(U'0', U'9'), share(U'A', U'Z'), bucket(size32(text)));
}

}  // namespace

Choices::Choices(const Task& task, const NameKeys& keys) : task_(task), keys_(keys) {
  const Types& types = task.grammar.types;
  for (const Meaning::Variable& given : task.meaning.variables) {
    Variable& own = variables_.emplace_back(Variable{text_key(types.names[given.type])});
    for (const auto& [name, value] : given.given) {
      own.properties.push_back(key(text_key(name), text_key(value)));
      own.all_properties += own.properties.back();
    }
  }
  read_parts();
  find_owners();
  parts_.emplace_back();
  variables_.emplace_back();

  std::unordered_map<CellId, u32> groups;
  for (SeedId seed = 0; seed < task.seed_cells.size(); ++seed) {
    if (task.seeds[seed].is_rule) continue;
    const auto [group, is_new] = groups.try_emplace(task.seed_cells[seed], size32(entry_groups_));
    if (is_new) entry_groups_.emplace_back();
    entry_groups_[group->second].push_back(seed);
  }
}

void Choices::read_parts() {
  for (const Meaning::Part& given : task_.meaning.parts) {
    const TextView name = given.predicate;
    const std::size_t lemma_end = name.starts_with(U'_') ? name.find(U'_', 1) : name.npos;
    // An unknown word has its tag at the end of its lemma, after a slash.
    const std::size_t tag = lemma_end == name.npos ? name.npos : name.rfind(U'/', lemma_end);
    const std::size_t start = lemma_end == name.npos ? 0 : std::min(tag, lemma_end);
    const std::size_t kind_end = lemma_end == name.npos ? name.npos : lemma_end + 2 - start;
    Part own{text_key(name), text_key(name.substr(start, kind_end)), text_key(name.substr(start)),
             given.constant ? constant_shape(*given.constant) : 0};
    for (const auto& [role, written] : given.roles) {
      const VariableId id = task_.meaning.constant_of(written);
      own.roles.push_back({text_key(task_.grammar.types.feature_names[role]), id});
      variables_[id].users.emplace_back(size32(parts_), own.roles.back().role);
      if (role == task_.semantics.label) own.label = id;
      if (role == task_.semantics.intrinsic) own.own = id;
    }
    parts_.push_back(std::move(own));
  }
}

// A variable belongs to the relation that introduces it, and not to its quantifier. A label belongs
// to the relation that the others with that label modify.
void Choices::find_owners() {
  const auto takes = [&](PartId taker, VariableId variable) {
    return variable != parts_[taker].own && variable != parts_[taker].label &&
           std::ranges::find(parts_[taker].roles, variable, &Argument::variable) !=
               parts_[taker].roles.end();
  };
  for (PartId id = 0; id < parts_.size(); ++id) {
    const Part& own = parts_[id];
    if (own.own != kNone) {
      PartId& owner = variables_[own.own].owner;
      if (owner == kNone || takes(owner, own.label)) owner = id;
    }
    if (own.label == kNone) continue;
    const auto is_modified = [&](const std::pair<PartId, Key>& user) {
      return parts_[user.first].label == own.label && takes(id, parts_[user.first].own);
    };
    PartId& owner = variables_[own.label].owner;
    if (owner == kNone && std::ranges::none_of(variables_[own.label].users, is_modified))
      owner = id;
  }
}

Span<Choices::Neighbour> Choices::neighbours(CellId id) {
  neighbours_.resize(task_.cells.size());
  if (neighbours_[id]) return *neighbours_[id];
  const Cell& cell = task_.cells[id];
  // The parts that hang on a neighbour, and are not reached through the cell's own variables.
  const auto add_reached = [&](const auto& self, PartId from, Coverage& reached) -> void {
    reached.set(from);
    for (const Argument& argument : parts_[from].roles) {
      if (cell.links[argument.variable]) continue;
      for (const auto& [user, role] : variables_[argument.variable].users) {
        if (!reached[user]) self(self, user, reached);
      }
    }
  };
  std::vector<Neighbour> found;
  for (VariableId shared = 0; shared < task_.meaning.variables.size(); ++shared) {
    for (const auto& [user, role] :
         cell.links[shared] ? variables_[shared].users : variable(kNone).users) {
      if (cell.coverage[user]) continue;
      Coverage reached;
      add_reached(add_reached, user, reached);
      found.push_back({shared, user, role, bucket(static_cast<u32>(reached.count()))});
    }
  }
  return *(neighbours_[id] = std::move(found));
}

// What a variable is to a phrase: its index, a role of its main relation, or something deeper.
Key Choices::bearing(VariableId id, const Subtree& phrase) const {
  const Cell& cell = task_.cells[phrase.cell];
  if (!cell.links[id]) return 0;
  const std::vector<Argument>& roles = part(phrase.head).roles;
  const auto role = std::ranges::find(roles, id, &Argument::variable);
  const PartId owner = variables_[id].owner;
  return key(role == roles.end() ? 0 : role->role,
             phrase.sign != kNone && id == task_.signs[phrase.sign].index,
             owner != kNone && cell.coverage[owner]);
}

// How a rule's own relations and constraints bear on a daughter.
Key Choices::links(SeedId rule, const Subtree& phrase) const {
  Key found = 0;
  const auto add = [&](PartId id) {
    for (const Argument& own : parts_[id].roles)
      found = key(found, own.role, bearing(own.variable, phrase));
  };
  for (const Seed::Relation& relation : task_.seeds[rule].relations) add(relation.part);
  for (const std::optional<PartId> constraint : task_.seeds[rule].constraints) {
    if (constraint) add(*constraint);
  }
  return found;
}

void Choices::describe(const Subtree& phrase, Key side) {
  const Summary& own = phrase.summary;
  const Part& head = part(phrase.head);
  const Variable& index = variable(task_.signs[phrase.sign].index);
  FeatureList add(choice_.context, kOfPhrase);
  add(side, own.label);
  add(side, own.label, phrase.below);
  add(side, own.head.form);
  add(side, own.head.supertag);
  add(side, own.first.supertag);
  add(side, own.last.supertag);
  add(side, side == kLeftSister ? own.last.form : own.first.form);
  add(side, bucket(own.words));
  add(side, std::min(own.words, 12U) / 2);
  add(side, head.sense, head.constant);
  add(side, head.kind);
  add(side, index.sort, index.all_properties);
  add(side, part(index.owner).kind, index.owner == phrase.head);
  add.each(index.properties, side);
}

// What is still to be joined to a phrase, which decides much of what it does next.
void Choices::describe_surroundings(const Subtree& phrase) {
  const Cell& cell = task_.cells[phrase.cell];
  const Meaning& meaning = task_.meaning;
  const auto left = static_cast<u32>((task_.required & ~cell.coverage).count());
  FeatureList add(choice_.context, kOfSurroundings);
  add(bucket(left));
  add(meaning.index ? bearing(*meaning.index, phrase) : 0);
  add(meaning.top ? bearing(*meaning.top, phrase) : 0);
  add(variable(meaning.index.value_or(kNone)).all_properties);
  for (const auto& [shared, id, role, weight] : neighbours(phrase.cell)) {
    const Part& other = parts_[id];
    const Key link = key(bearing(shared, phrase), role);
    if (meaning.parts[id].constraint) {
      const VariableId far = other.roles.front().variable + other.roles.back().variable - shared;
      FeatureList(choice_.context, kOfConstraint)(link, other.predicate, bearing(far, phrase));
      continue;
    }
    const bool is_modifier = other.label == part(variables_[shared].owner).label;
    FeatureList near(choice_.context, kOfNeighbour);
    near(link, other.kind, is_modifier);
    near(link, other.sense);
    near(link, other.predicate);
    near(link, other.kind, weight);
    near(link, other.kind, variable(other.own).all_properties);
    // A relative clause, a passive and a fronted phrase show one relation further off.
    for (const auto& [user, own_role] : variable(other.own).users) {
      if (user == id || !meaning.parts[user].constraint) continue;
      const bool is_about_it = parts_[user].roles.back().variable == shared;
      FeatureList(choice_.context, kOfConstraint + 1)(link, parts_[user].predicate, is_about_it);
    }
    for (const auto& [user, own_role] : variable(other.label).users) {
      if (parts_[user].label != other.label && !cell.coverage[user])
        FeatureList(choice_.context, kOfConstraint + 2)(link, parts_[user].kind, own_role);
    }
  }
}

const Choice& Choices::of_entries(Span<SeedId> group) {
  choice_.reset(false);
  const CellId cell = task_.seed_cells[group[0]];
  const Seed& first = task_.seeds[group[0]];
  FeatureList(choice_.context, kOfGroup)(size32(first.relations));
  if (cell != 0)
    describe_surroundings(
        {cell, kNone, {}, kNone, kNone, first.relations.empty() ? kNone : first.relations[0].part});
  for (const Seed::Relation& relation : first.relations) {
    const Part& own = parts_[relation.part];
    FeatureList add(choice_.context, kOfCoveredPart);
    add(own.sense, own.constant);
    add(own.kind, variable(own.own).all_properties);
    add.each(variable(own.own).properties);
    for (const auto& [role, id] : own.roles) {
      const Variable& argument = variables_[id];
      FeatureList of_argument(choice_.context, kOfArgument);
      of_argument(role, argument.sort, argument.users.size() > 1);
      of_argument(role, argument.all_properties);
      of_argument(role, variable(part(argument.owner).own).all_properties);
    }
  }
  // A word with no meaning may be wanted by any part.
  for (PartId id = 0; cell == 0 && id < task_.meaning.parts.size(); ++id) {
    const Part& own = parts_[id];
    FeatureList add(choice_.context, kOfAnyPart);
    add(own.sense);
    add(own.kind, variable(own.own).all_properties, own.own == task_.meaning.index);
    for (const auto& [role, argument] : own.roles) {
      const Part& owner = part(variables_[argument].owner);
      FeatureList(choice_.context, kOfAnyPart + 5)(own.kind, role, owner.label == own.label,
                                                   variable(owner.own).all_properties);
    }
  }
  drop_repeats(choice_.context);

  for (const SeedId id : group) {
    const Seed& seed = task_.seeds[id];
    const Key type = keys_.types[task_.grammar.entry_types[seed.id]];
    FeatureList add(choice_.features, kOfEntry);
    add(keys_.entries[seed.id]);
    add(type);
    add(type, seed.is_spare, size32(seed.constraints),
        seed.constraints.size() && seed.constraints[0]);
    add(seed.is_spare, seed.is_ignored, seed.is_generic, cell == 0, bucket(size32(group)));
    // How often it is used tells it from a rival of its own type, even if it has no vector.
    add(static_cast<u32>(task_.counts.entry_cost(seed.id)), cell == 0);
    choice_.end_candidate();
  }
  return choice_;
}

const Choice& Choices::of_slots(const Subtree& phrase, Span<Slot> slots) {
  choice_.reset(true);
  describe(phrase, kAlone);
  describe_surroundings(phrase);
  drop_repeats(choice_.context);
  for (const Slot& slot : slots) {
    const Key rule = slot.rule == kAccept ? 0 : keys_.rules[task_.seeds[slot.rule].id];
    FeatureList add(choice_.features, kOfSlot);
    add(rule, slot.place);
    if (slot.rule != kAccept && task_.seed_cells[slot.rule] != 0) {
      const Key linked = links(slot.rule, phrase);
      add(rule, slot.place, linked);
      add(slot.place, linked);
    }
    choice_.end_candidate();
  }
  return choice_;
}

const Choice& Choices::of_pair(SeedId seed, const Subtree& left, const Subtree& right,
                               CellId cell) {
  choice_.reset(false);
  const Key rule = keys_.rules[task_.seeds[seed].id];
  const Subtree& head = task_.grammar.rules[task_.seeds[seed].id].head == 0 ? left : right;
  describe(left, kLeftSister);
  describe(right, kRightSister);
  describe_surroundings(task_.mother(seed, &left, &right, head.sign, cell));
  FeatureList add(choice_.context, kOfPair);
  add(rule);
  add(links(seed, left));
  add(links(seed, right));
  add(right.summary.initial);
  const VariableSet shared = task_.cells[left.cell].links & task_.cells[right.cell].links;
  add(shared.none());
  for (VariableId id = 0; id < task_.meaning.variables.size(); ++id) {
    if (shared[id]) FeatureList(choice_.context, kOfShared)(bearing(id, left), bearing(id, right));
  }
  drop_repeats(choice_.context);
  FeatureList own(choice_.features, kOfSisters);
  own(rule);
  own(&head == &left);
  choice_.end_candidate();
  return choice_;
}

LearntCosts::LearntCosts(const Task& task, const NameKeys& keys, const Chooser& chooser)
    : choices_(task, keys), chooser_(chooser) {
  of_entries.resize(task.seeds.size());
  for (const std::vector<SeedId>& group : choices_.entry_groups()) {
    chooser.costs(choices_.of_entries(group), found_);
    for (std::size_t at = 0; at < group.size(); ++at) of_entries[group[at]] = found_[at];
  }
}

void LearntCosts::price(const Subtree& phrase, std::span<Slot> slots) {
  if (slots.size() < 2) return;
  chooser_.costs(choices_.of_slots(phrase, slots), found_);
  for (std::size_t at = 0; at < slots.size(); ++at) slots[at].cost = found_[at];
}

float LearntCosts::of_pair(SeedId rule, const Subtree& left, const Subtree& right, CellId mother) {
  chooser_.costs(choices_.of_pair(rule, left, right, mother), found_);
  return found_[0];
}

}  // namespace headway
