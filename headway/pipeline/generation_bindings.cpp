
#include "headway/pipeline/generation_bindings.h"

namespace headway {

namespace {

Generated generate(const BoundGenerator& generator, Worker& worker, const MeaningRecord& given,
                   const SeedRecords& seeds, const GenerationOptions& options, bool strict) {
  const Meaning meaning = to_meaning(given);
  Task task = generator.task(worker, meaning, seeds, options.is_ranked, strict);
  return generator.generate(task, options);
}

// A gold node is its name and its count of daughters. Trees that name what the grammar
// lacks are left out. Returns the table, and how many trees it counts.
std::pair<std::vector<u32>, u32> count(
    const BoundGenerator& generator, const std::vector<std::vector<std::pair<Text, u32>>>& golds) {
  const Grammar& grammar = generator.model.grammar;
  std::unordered_map<Text, RuleId> rules;
  std::vector<u32> arities;
  for (const Rule& rule : grammar.rules) {
    rules.emplace(rule.name, size32(arities));
    arities.push_back(rule.continues == kNone ? rule.arity : arities[rule.continues] + 1);
  }
  std::vector<std::vector<GoldStep>> trees;
  for (const auto& gold : golds) {
    std::vector<GoldStep> tree;
    for (const auto& [name, daughters] : gold) {
      const auto rule = rules.find(name);
      const u32 id = daughters == 0 ? grammar.entry_names.find(name)
                     : rule != rules.end() && arities[rule->second] == daughters ? rule->second
                                                                                 : kNone;
      if (id == kNone) break;
      tree.emplace_back(id, daughters);
    }
    if (!tree.empty() && tree.size() == gold.size()) trees.push_back(std::move(tree));
  }
  return {generator.counts.count(trees), size32(trees)};
}

std::optional<u32> found(u32 number) {
  return number == kNone ? std::nullopt : std::optional(number);
}

// What Python asks of the grammar, by name and by number.
void bind_signature(nb::class_<BoundGenerator>& bound) {
  using Self = const BoundGenerator&;
  bound
      .def("find_type",
           [](Self self, const Text& name) {
             return found(self.model.grammar.types.names.find(name));
           })
      .def("find_feature",
           [](Self self, const Text& name) {
             return found(self.model.grammar.types.feature_names.find(name));
           })
      .def("find_entry",
           [](Self self, const Text& name) {
             return found(self.model.grammar.entry_names.find(name));
           })
      .def("entry_name",
           [](Self self, EntryId entry) { return Text(self.model.grammar.entry_names[entry]); })
      .def("rule_names",
           [](Self self) {
             std::vector<Text> names;
             for (const Rule& rule : self.model.grammar.rules) names.emplace_back(rule.name);
             return names;
           })
      .def("is_string",
           [](Self self, Type type) { return self.model.grammar.types.is_string(type); })
      .def("meet", [](Self self, Type a, Type b) {
        const Types& types = self.model.grammar.types;
        if (types.is_string(a) || types.is_string(b))
          throw std::invalid_argument("a string has no subtypes");
        return found(a == b ? a : types.meet(std::min(a, b), std::max(a, b)));
      });
}

}  // namespace

void bind_generation(nb::module_& module) {
  module.attr("MAX_PARTS") = kMaxParts;
  module.attr("MAX_VARIABLES") = kMaxVariables;
  nb::class_<GenerationPass>(module, "GenerationPass")
      .def(
          "__init__",
          [](GenerationPass* self, float priority, float daughter, float cell, u32 cell_signs,
             u32 wordings, u32 tries, u32 open_variables, float spare, u64 work, u32 most_parts) {
            new (self) GenerationPass{
                {priority, daughter, cell, cell_signs, wordings, tries, open_variables, spare},
                work,
                most_parts};
          },
          nb::kw_only(), nb::arg("priority") = kInfinity, nb::arg("daughter") = kInfinity,
          nb::arg("cell") = kInfinity, nb::arg("cell_signs") = kNone, nb::arg("wordings") = kNone,
          nb::arg("tries") = kNone, nb::arg("open_variables") = kNone, nb::arg("spare") = 0,
          nb::arg("work"), nb::arg("most_parts") = kNone);
  nb::class_<GenerationOptions>(module, "GenerationOptions")
      .def(nb::init<std::vector<GenerationPass>, bool, u32, u32, float, bool, double>(),
           nb::kw_only(), nb::arg("passes"), nb::arg("is_ranked"), nb::arg("results"),
           nb::arg("enough"), nb::arg("margin"), nb::arg("needs_properties"), nb::arg("seconds"));
  nb::class_<Contribution>(module, "Contribution")
      .def_ro("relations", &Contribution::relations)
      .def_ro("constraints", &Contribution::constraints)
      .def_ro("words", &Contribution::words)
      .def_ro("tag", &Contribution::tag);
  nb::class_<Realization>(module, "Realization")
      .def_ro("nodes", &Realization::nodes)
      .def_ro("root", &Realization::root)
      .def_ro("mrs", &Realization::mrs)
      .def_ro("cost", &Realization::cost);
  nb::class_<Generated>(module, "Generated")
      .def_ro("sentences", &Generated::sentences)
      .def_ro("nearest", &Generated::nearest)
      .def_ro("pieces", &Generated::pieces)
      .def_ro("is_cut_short", &Generated::is_cut_short)
      .def_ro("edges", &Generated::edges);

  using Self = const BoundGenerator&;
  nb::class_<BoundGenerator> bound(module, "Generator");
  bind_signature(bound);
  bound.def(nb::init<const BoundModel&>(), nb::keep_alive<1, 2>())
      .def("entries_for",
           [](Self self, const Text& key) {
             const Span<EntryId> entries = self.entries_for(key);
             return std::vector(entries.begin(), entries.end());
           })
      .def("entry_cost", [](Self self, EntryId entry) { return self.counts.entry_cost(entry); })
      .def("describe", [](Self self, Worker& worker, bool is_rule,
                          u32 id) { return self.describe(worker.workspace.unifier, is_rule, id); })
      .def("map_words",
           [](Self self, Worker& worker, const std::vector<std::vector<Text>>& items) {
             worker.next_sentence();
             return self.map_words(worker.workspace, items);
           })
      .def("generate", &generate, WithoutGil())
      .def("count", &count, WithoutGil());
}

}  // namespace headway
