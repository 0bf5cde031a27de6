#include "headway/generation/generator.h"

#include "headway/approx/kbest.h"

namespace headway {

namespace {

// Work for each step of a tree that is rebuilt.
constexpr u64 kRebuildWork = 100;
// With limits, a forest whose best trees all fail is given up for a wider one.
constexpr u32 kMostFailures = 60;
constexpr u32 kMaxEdgesPerItem = 100;

std::vector<Key> form_keys(const Grammar& grammar, const NameKeys& keys, const Lexicon& lexicon) {
  std::vector<Key> forms;
  for (EntryId entry = 0; entry < grammar.entry_names.size(); ++entry) {
    Key form = lexicon.is_generic(entry) ? keys.entries[entry] : 1;
    for (const Text& word : lexicon.spelling(entry)) form = key(form, text_key(word));
    forms.push_back(form);
  }
  return forms;
}

// Adds the best sentences of a forest, in order, after those of earlier passes. A sentence costs
// its tree and its final mark, so the list is complete once the next tree alone costs more than the
// last.
void collect(const Forest& forest, Realizer& realizer, const GenerationOptions& options,
             bool is_exhaustive, Budget& budget, Generated& out) {
  KBest trees(forest, EveryTree(), budget);
  const std::size_t wanted = options.results - out.sentences.size();
  std::vector<Realization> found;
  for (u32 failed = 0; is_exhaustive || failed <= kMostFailures + found.size();) {
    const auto tree = trees.next();
    if (!tree || (found.size() == wanted && tree->second >= found.back().cost) ||
        (found.size() >= options.enough && tree->second > found[0].cost + options.margin) ||
        !budget.spend(kRebuildWork * tree->first.size()))
      break;
    auto sentence = realizer.sentence(tree->first);
    if (sentence) sentence->cost += tree->second;
    if (!sentence || (options.needs_properties && !sentence->has_properties)) {
      if (sentence && !out.nearest) out.nearest = std::move(sentence);
      ++failed;
      continue;
    }
    const auto is_same = [&](const Realization& other) { return other.nodes == sentence->nodes; };
    if (std::ranges::any_of(out.sentences, is_same)) continue;
    found.insert(std::ranges::upper_bound(found, sentence->cost, {}, &Realization::cost),
                 std::move(*sentence));
    if (found.size() > wanted) found.pop_back();
  }
  std::ranges::move(found, std::back_inserter(out.sentences));
}

}  // namespace

Generator::Generator(const Sections& sections, const Grammar& grammar, const NameKeys& keys,
                     const Semantics& semantics, const Characters& characters,
                     const Lexicon& lexicon)
    : grammar_(grammar),
      keys_(keys),
      semantics_(semantics),
      settings_(sections.read<stored::Generation>()),
      index_(sections.read<stored::SemanticIndex>()),
      packing_(grammar, sections.read<stored::Restrictor>("generation-restrictor")),
      deferring_(grammar, sections.read<stored::Restrictor>("deferring-restrictor")),
      mapping_(grammar.types, characters,
               sections.read<stored::Mapping>("post-generation-mapping")),
      counts(grammar, keys, settings_, form_keys(grammar, keys, lexicon),
             sections.read_optional<stored::GenerationWeights>().slots),
      chooser(sections.read_optional<stored::GenerationWeights>().chooser) {}

Span<EntryId> Generator::entries_for(TextView key) const {
  const u32 row = index_.keys.find(key);
  return row == kNone ? Span<EntryId>() : index_.entries[row];
}

Contribution Generator::describe(Unifier& unifier, bool is_rule, u32 id) const {
  const Types& types = grammar_.types;
  Contribution found;
  if (is_rule && grammar_.rules[id].builds_partial()) return found;
  unifier.reset();
  const Ref sign =
      is_rule ? unifier.get(unifier.load(grammar_.rules[id].graph), grammar_.rules[id].mother)
              : grammar_.instantiate(unifier, id);
  const auto string_at = [&](Ref node) {
    return node != kNone && types.is_string(unifier.type(node))
               ? Text(unifier.name(unifier.type(node)))
               : Text();
  };
  const auto roles_of = [&](Ref node) {
    Contribution::Roles roles;
    for (const Feature role : types.features[unifier.type(node)]) {
      const Ref value = unifier.get(node, role);
      if (types.has_feature(unifier.type(value), settings_.skolem))
        roles.emplace_back(role, unifier.find(value));
    }
    return roles;
  };
  for (const Ref relation : Semantics::members(
           unifier, sign, is_rule ? semantics_.rule_rels : semantics_.lexical_rels)) {
    const Ref predicate = unifier.get(relation, semantics_.pred),
              constant = unifier.get(relation, settings_.carg);
    const Type type = predicate == kNone ? kTop : unifier.type(predicate);
    found.relations.emplace_back(
        type, unifier.name(type),
        constant == kNone ? std::nullopt : std::optional(unifier.type(constant)),
        string_at(constant), roles_of(relation));
  }
  for (const Ref constraint :
       Semantics::members(unifier, sign, is_rule ? settings_.rule_icons : settings_.lexical_icons))
    found.constraints.emplace_back(unifier.type(constraint), roles_of(constraint));
  if (is_rule) return found;

  const Ref orth = unifier.get(sign, settings_.orth);
  for (const Ref word : unifier.members(orth)) found.words.push_back(string_at(word));
  if (found.words.empty()) found.words.push_back(string_at(orth));
  if (!settings_.token_tag.empty()) found.tag = string_at(unifier.get(sign, settings_.token_tag));
  return found;
}

Task Generator::task(Workspace& workspace, SlotCheck& slot_check, const Meaning& meaning,
                     std::vector<Seed> seeds, bool is_ranked, bool strict) const {
  return Task({grammar_, semantics_, settings_, counts}, is_ranked ? deferring_ : packing_,
              workspace, slot_check, meaning, std::move(seeds), strict);
}

// Each pass has a chart of its own, but the signs that one has unified are there for the next.
Generated Generator::generate(Task& task, const GenerationOptions& options) const {
  const Deadline deadline =
      options.seconds > 0 ? Deadline(Deadline::Clock::now(), options.seconds) : Deadline();
  std::unique_ptr<Costs> costs;
  if (chooser) {
    costs = std::make_unique<LearntCosts>(task, keys_, chooser);
  } else {
    costs = std::make_unique<CountCosts>(task);
  }
  Realizer realizer(task, options.is_ranked);
  Generated out;
  for (const auto& [limits, work, most_parts] : options.passes) {
    if (task.required.count() > most_parts) continue;
    Budget budget(work, deadline), unpacking(work, deadline);
    GenerationChart chart(task, *costs, limits, budget);
    out.edges += chart.edge_count();
    collect(chart.forest(), realizer, options, limits.is_exhaustive(), unpacking, out);
    out.is_cut_short = budget.spent() || unpacking.spent();
    // A pass that ran out of work leaves smaller pieces than the one before it.
    if (out.sentences.size() >= options.enough || (budget.spent() && !out.pieces.empty())) break;
    out.pieces.clear();
    for (const Tree& tree : chart.pieces()) out.pieces.push_back(realizer.piece(tree));
    if (budget.spent()) break;
  }
  return out;
}

std::optional<std::vector<Text>> Generator::map_words(
    LexicalSpace& workspace, const std::vector<std::vector<Text>>& items) const {
  if (mapping_.empty()) return std::nullopt;
  Unifier& unifier = workspace.unifier;
  MappingLattice lattice{{}, {0}, size32(items)};
  for (u32 at = 0; at < items.size(); ++at) {
    unifier.reset();
    const Ref item = unifier.make(kTop),
              rest = unifier.fill(unifier.reach(item, settings_.orth), items[at]);
    if (rest == kNone || !unifier.constrain(rest, grammar_.types.null)) return std::nullopt;
    lattice.edges.push_back({workspace.split(item), at, at + 1});
    lattice.offsets.push_back(at + 1);
  }
  workspace.matcher.restart({});
  mapping_.apply(workspace, lattice, kMaxEdgesPerItem * size32(items));
  std::erase_if(lattice.edges, [](const auto& edge) { return !edge.alive; });
  std::ranges::stable_sort(lattice.edges, {},
                           [&](const auto& edge) { return lattice.offsets[edge.start]; });
  std::vector<Text> words;
  for (const MappingLattice::Edge& edge : lattice.edges) {
    unifier.reset();
    for (const Ref word :
         unifier.members(unifier.get(unifier.load(workspace.join(edge.value)), settings_.orth)))
      words.emplace_back(unifier.name(unifier.type(word)));
  }
  return words;
}

}  // namespace headway
