#include "headway/pipeline/bindings.h"

#include <nanobind/stl/array.h>

#include "headway/pipeline/analysis.h"
#include "headway/pipeline/parse.h"

namespace headway {
namespace {

std::vector<WordRecord> tokenize(Worker& worker, const Text& line) {
  std::vector<Word> words = worker.model.repp.tokenize(worker.workspace.matcher, line);
  worker.tag(words);
  std::vector<WordRecord> records;
  for (const Word& word : words) {
    auto& tags = std::get<3>(records.emplace_back(WordRecord{word.form, word.from, word.to, {}}));
    for (const Tag& tag : word.tags) tags.emplace_back(tag.name, tag.probability);
  }
  return records;
}

std::vector<std::pair<ItemRecord, float>> lexical_items(Worker& worker,
                                                        const std::vector<WordRecord>& records) {
  worker.next_sentence();
  std::vector<Word> words = to_words(records);
  Sentence sentence = worker.tag(words);
  Lattice lattice = worker.lattice(words);
  worker.model.lexicon.admit_all(worker.workspace, lattice);
  const Observation seen(worker.model.grammar, worker.model.keys, lattice, std::move(sentence));
  const std::vector<float> scores = supertag_scores(worker.model.supertag_weights, seen);
  std::vector<std::pair<ItemRecord, float>> items;
  for (u32 item = 0; item < lattice.items.size(); ++item) {
    if (lattice.items[item].refused) continue;
    items.emplace_back(record(worker.model.grammar, lattice.items[item]),
                       scores[seen.candidate_of[item]]);
  }
  return items;
}

std::optional<Text> lexical_type(const BoundModel& model, const Text& name) {
  const Grammar& grammar = model.grammar;
  const u32 entry = grammar.entry_names.find(name);
  if (entry == kNone) return std::nullopt;
  return Text(grammar.types.names[grammar.entry_types[entry]]);
}

void bind_options(nb::module_& module) {
  nb::class_<Pass>(module, "Pass")
      .def(
          "__init__",
          [](Pass* self, float beta, float step, float cell, u32 cell_edges, float repair,
             u64 work) { new (self) Pass{beta, {step, cell, cell_edges, repair}, work}; },
          nb::kw_only(), nb::arg("beta") = kInfinity, nb::arg("step") = kInfinity,
          nb::arg("cell") = kInfinity, nb::arg("cell_edges") = kNone, nb::arg("repair") = kInfinity,
          nb::arg("work"));
  nb::class_<Options>(module, "Options")
      .def(nb::init<>())
      .def_rw("exhaustive", &Options::exhaustive)
      .def_rw("strict", &Options::strict)
      .def_rw("trace", &Options::trace)
      .def_rw("results", &Options::results)
      .def_rw("max_tokens", &Options::max_tokens)
      .def_rw("seconds", &Options::seconds)
      .def_rw("passes", &Options::passes)
      .def_rw("fallback", &Options::fallback)
      .def_rw("beam_margin", &Options::beam_margin)
      .def_rw("joint", &Options::joint)
      .def_rw("theta", &Options::theta)
      .def_rw("max_sequences", &Options::max_sequences)
      .def_rw("forest_margin", &Options::forest_margin)
      .def_rw("beam", &Options::beam);
}

void bind_outcome(nb::module_& module) {
  nb::class_<Analysis>(module, "Analysis")
      .def_ro("derivation", &Analysis::derivation)
      .def_ro("mrs", &Analysis::mrs)
      .def_ro("score", &Analysis::score)
      .def_prop_ro("repairs", [](const Analysis& analysis) {
        std::vector<std::tuple<Text, int, int, Text, Text, Text>> repairs;
        for (const auto& [rule, from, to, path, kept, lost] : analysis.repairs) {
          repairs.emplace_back(rule, from, to, path, kept, lost);
        }
        return repairs;
      });
  nb::class_<Outcome>(module, "Outcome")
      .def_prop_ro("status",
                   [](const Outcome& outcome) { return static_cast<int>(outcome.status); })
      .def_ro("error", &Outcome::error)
      .def_ro("analyses", &Outcome::analyses)
      .def_ro("tokens", &Outcome::tokens)
      .def_ro("sequences", &Outcome::sequences)
      .def_ro("seconds", &Outcome::seconds)
      .def_ro("chosen", &Outcome::chosen)
      .def_ro("trace", &Outcome::trace);
}

}  // namespace

void bind_pipeline(nb::module_& module) {
  nb::exception<LimitError>(module, "LimitError");
  bind_options(module);
  bind_outcome(module);
  nb::class_<BoundModel>(module, "Model")
      .def(nb::init<SectionArrays>())
      .def("lexical_type", &lexical_type)
      .def("spelling",
           [](const BoundModel& model, const Text& entry) {
             return model.lexicon.spelling(model.grammar.entry_names.find(entry));
           })
      .def("phrase_rules", [](const BoundModel& model) {
        std::map<Text, u32> heads;
        for (const Rule& rule : model.grammar.rules) {
          if (!rule.lexical) heads.emplace(rule.name, rule.head);
        }
        return heads;
      });
  nb::class_<Worker>(module, "Worker")
      .def(
          "__init__",
          [](Worker* self, const BoundModel& model, std::size_t cache_bytes) {
            new (self) Worker(model, cache_bytes);
          },
          nb::keep_alive<1, 2>())
      .def(
          "parse",
          [](Worker& self, const Options& options, const Text& line) {
            return parse(self, options, line);
          },
          WithoutGil())
      .def("tokenize", &tokenize, WithoutGil())
      .def("lexical_items", &lexical_items, WithoutGil());
}

}  // namespace headway
