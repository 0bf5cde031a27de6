#include "headway/pipeline/bindings.h"

#include "headway/unification/avm.h"
#include "headway/workbench/inspector.h"
#include "headway/workbench/survey.h"

namespace headway {
namespace {

// The expanded structure of a type, or of an entry, a rule or a root. It is empty if there is none.
Text structure_of(const BoundModel& model, const Text& name, bool is_type) {
  const Grammar& grammar = model.grammar;
  Workspace space(grammar.types);
  Unifier& unifier = space.unifier;
  Ref top = kNone;
  if (is_type) {
    const Type type = grammar.types.names.find(name);
    if (type != kNone) top = unifier.load_as(grammar.types.constraint(type), type);
  } else if (const EntryId entry = grammar.entry_names.find(name); entry != kNone) {
    top = grammar.instantiate(unifier, entry);
  } else if (const RuleId rule = grammar.find_rule(name); rule != kNone) {
    top = unifier.get(unifier.load(grammar.rules[rule].graph), grammar.rules[rule].mother);
  } else if (const auto root = std::ranges::find(grammar.roots, TextView(name), &NamedGraph::name);
             root != grammar.roots.end()) {
    top = unifier.load(root->graph);
  }
  const Graph graph = space.keep(top);
  return graph ? write_avm(unifier, graph) : Text();
}

void bind_survey(nb::module_& module) {
  nb::class_<Survey>(module, "Survey")
      .def_ro("outcome", &Survey::outcome)
      .def_ro("trees", &Survey::trees)
      .def_ro("is_complete", &Survey::is_complete)
      .def_ro("is_verified", &Survey::is_verified)
      .def_prop_ro("chains", [](const Survey& self) {
        std::vector<std::tuple<u32, u32, std::vector<Text>, Text, double, double>> records;
        for (const auto& [start, end, chain, entry, share, probability] : self.chains)
          records.emplace_back(start, end, chain, entry, share, probability);
        return records;
      });
  module.def(
      "survey",
      [](Worker& worker, const Options& options, const RequestRecord& request, Pass whole,
         std::vector<Pass> likely, u32 most_verified, float sharpness) {
        if (likely.empty()) throw std::invalid_argument("a survey needs a pass to fall back on");
        return survey(worker, options, {whole, std::move(likely), most_verified, sharpness},
                      std::apply(to_request, request));
      },
      nb::arg("worker"), nb::arg("options"), nb::arg("request"), nb::arg("whole"),
      nb::arg("likely"), nb::arg("most_verified"), nb::arg("sharpness"), WithoutGil());
}

void bind_inspector(nb::module_& module) {
  nb::class_<Conflict>(module, "Conflict")
      .def_ro("rule", &Conflict::rule)
      .def_ro("daughter", &Conflict::daughter)
      .def_ro("path", &Conflict::path)
      .def_ro("along", &Conflict::along)
      .def_ro("first", &Conflict::first)
      .def_ro("second", &Conflict::second)
      .def_ro("clashing", &Conflict::clashing)
      .def_ro("instances", &Conflict::instances)
      .def_prop_ro("nodes", [](const Conflict& self) {
        std::map<Ref, std::pair<Text, std::map<Text, Ref>>> records;
        for (const auto& [node, own] : self.nodes) records[node] = {own.type, own.arcs};
        return records;
      });
  nb::class_<Attempt>(module, "Attempt")
      .def_ro("sign", &Attempt::sign)
      .def_ro("conflict", &Attempt::conflict);
  nb::class_<Inspector>(module, "Inspector")
      .def(
          "__init__",
          [](Inspector* self, const BoundModel& model, const Options& options,
             const RequestRecord& request) {
            new (self) Inspector(model, options, std::apply(to_request, request));
          },
          nb::keep_alive<1, 2>(), WithoutGil())
      .def_prop_ro("outcome", &Inspector::outcome)
      .def_prop_ro("is_complete", &Inspector::is_complete)
      .def(
          "edges",
          [](const Inspector& self) {
            using Ids = std::vector<u32>;
            std::vector<std::tuple<u32, u32, u32, std::vector<Text>, Ids, bool, bool, u32>> records;
            for (const Inspector::Edge& e : self.edges()) {
              records.emplace_back(e.id, e.start, e.end, e.chain, e.daughters, e.is_finished,
                                   e.is_root, e.ways);
            }
            return records;
          })
      .def("label", &Inspector::label, WithoutGil())
      .def("attempt", &Inspector::attempt, WithoutGil())
      .def("nearest", &Inspector::nearest, WithoutGil());
}

}  // namespace

void bind_workbench(nb::module_& module) {
  bind_survey(module);
  bind_inspector(module);
  module.def("structure_of", &structure_of);
}

}  // namespace headway
