// The Python face of the generator, and how it takes a meaning and its seeds.
#pragma once

#include "headway/generation/generator.h"
#include "headway/pipeline/bindings.h"

namespace headway {

using VariableRecord = std::tuple<Type, std::vector<std::pair<std::vector<Feature>, Type>>,
                                  std::vector<std::pair<Text, Text>>, std::optional<VariableId>>;
using PartRecord = std::tuple<Text, std::vector<std::pair<Feature, VariableId>>,
                              std::optional<Text>, std::optional<Type>, bool>;
using MeaningRecord = std::tuple<std::vector<VariableRecord>, std::vector<PartRecord>,
                                 std::optional<VariableId>, std::optional<VariableId>>;
using RelationRecord = std::tuple<PartId, std::optional<Type>, std::optional<Text>>;
// The last field has the seed's words, which only Python needs.
using SeedRecords = std::vector<
    std::tuple<bool, u32, std::vector<RelationRecord>, std::vector<std::optional<PartId>>,
               std::vector<RuleId>, u32, bool, bool, bool, bool, nb::handle>>;

inline Meaning to_meaning(const MeaningRecord& given) {
  const auto& [variables, parts, top, index] = given;
  if (variables.size() > kMaxVariables || parts.size() > kMaxParts)
    throw LimitError("the MRS is too large");
  Meaning meaning{{}, {}, top, index};
  for (const auto& [type, properties, written, label] : variables)
    meaning.variables.push_back({type, properties, written, label});
  for (const auto& [predicate, roles, constant, constraint, is_required] : parts)
    meaning.parts.push_back({predicate, roles, constant, constraint, is_required});
  return meaning;
}

// It is made when a model first generates, so that loading one for parsing takes no longer.
struct BoundGenerator : Generator {
  explicit BoundGenerator(const BoundModel& given)
      : Generator(given.Model::sections, given.grammar, given.keys, given.semantics,
                  given.characters, given.lexicon),
        model(given) {}

  Task task(Worker& worker, const Meaning& meaning, const SeedRecords& records, bool is_ranked,
            bool strict) const {
    std::vector<Seed> seeds;
    for (const auto& [is_rule, id, relations, constraints, blocked, initial, is_spare, is_ignored,
                      is_generic, is_favoured, words] : records) {
      Seed& seed = seeds.emplace_back(Seed{is_rule,
                                           id,
                                           {},
                                           constraints,
                                           blocked,
                                           initial,
                                           is_spare,
                                           is_ignored,
                                           is_generic,
                                           is_favoured});
      for (const auto& [part, type, string] : relations)
        seed.relations.push_back({part, type, string});
    }
    worker.next_sentence();
    worker.forget_strings();  // Skolem constants must be the first new strings.
    return Generator::task(worker.workspace, worker.cfg.slot_check(), meaning, std::move(seeds),
                           is_ranked, strict);
  }

  const Model& model;
};

}  // namespace headway
