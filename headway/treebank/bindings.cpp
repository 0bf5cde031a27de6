#include "headway/pipeline/bindings.h"

#include <set>

#include "headway/guide/perceptron.h"
#include "headway/treebank/examples.h"

namespace headway {
namespace {

// A name, a number of daughters, vertices, characters, a form and tokens.
using NodeRecord = std::tuple<Text, u32, u32, u32, int, int, Text, std::vector<Text>>;
using NodeRecords = std::vector<NodeRecord>;

std::vector<GoldNode> to_nodes(const NodeRecords& records) {
  std::vector<GoldNode> nodes;
  for (const auto& [name, daughters, start, end, from, to, form, tokens] : records) {
    nodes.push_back({name, daughters, {start, end, from, to}, form, tokens});
  }
  return nodes;
}

// Calls `use` with a derivation and its tokens. Returns why not, if it cannot.
template <class Use>
Text with_gold(Worker& worker, const NodeRecords& records, Use use) {
  worker.next_sentence();
  const std::vector<GoldNode> nodes = to_nodes(records);
  try {
    GoldTree gold(worker.model.grammar, worker.workspace.arena, nodes);
    read_tokens(worker, gold);
    use(gold);
    return {};
  } catch (const GoldError& error) {
    return error.reason;
  } catch (const LimitError& error) {
    return ascii(error.what());
  }
}

Outcome replay(Worker& worker, const NodeRecords& records, bool with_labels) {
  Outcome outcome;
  outcome.error = with_gold(worker, records, [&](const GoldTree& gold) {
    Failure failure;
    auto analysis = analyze(worker, gold.lattice, gold.tree, Demand::kRoot, with_labels, failure);
    if (!analysis) throw GoldError{failure.reason};
    outcome.analyses.push_back(std::move(*analysis));
    outcome.status = Status::kParsed;
  });
  return outcome;
}

bool cfg_accepts(Worker& worker, const NodeRecords& records) {
  bool accepts = false;
  with_gold(worker, records, [&](GoldTree& gold) {
    for (Item& item : gold.lattice.items) {
      if (!build(worker.model.grammar, worker.workspace, gold.lattice, item)) return;
    }
    gold.lattice.places.resize(gold.lattice.items.back().end + 1);
    accepts = align(worker.cfg, gold, gold.lattice).has_value();
  });
  return accepts;
}

auto inspect_gold(Worker& worker, const NodeRecords& records,
                  const std::vector<std::vector<Text>>& paths) {
  Inspection found;
  const Text error = with_gold(worker, records,
                               [&](const GoldTree& gold) { found = inspect(worker, gold, paths); });
  return error.empty() ? std::optional(std::tuple(found.values, found.relations, found.scopes))
                       : std::nullopt;
}

template <class Make>
nb::bytes without_gil(Make make) {
  std::string bytes;
  {
    const nb::gil_scoped_release released;
    bytes = make();
  }
  return nb::bytes(bytes.data(), bytes.size());
}

std::pair<nb::bytes, bool> make_lattice_example(Worker& worker,
                                                const std::vector<WordRecord>& words,
                                                const NodeRecords& nodes) {
  bool has_tree = false;
  const nb::bytes bytes = without_gil([&] {
    LatticeExample example = lattice_example(worker, to_words(words), to_nodes(nodes));
    has_tree = !example.candidates.empty();
    return encode(std::move(example));
  });
  return {bytes, has_tree};
}

nb::bytes make_forest_example(Worker& worker, const Options& options,
                              const std::vector<WordRecord>& words, const NodeRecords& nodes) {
  return without_gil([&] {
    auto example = forest_example(worker, options, to_words(words), to_nodes(nodes));
    return example ? encode(std::move(*example)) : std::string();
  });
}

// Runs `learn` on each example with the lock released.
template <class Example, class Learn>
void each_example(const std::vector<nb::bytes>& examples, Learn learn) {
  std::vector<std::string_view> views;
  for (const nb::bytes& bytes : examples) views.emplace_back(bytes.c_str(), bytes.size());
  const nb::gil_scoped_release released;
  for (const std::string_view view : views) learn(decode<Example>(view));
}

// How well the parser finds the branches of gold trees in their forests.
double branch_f1(const WordArray& section, u32 width, const std::vector<nb::bytes>& examples) {
  Reader in(view(section));
  const Weights weights = read_weights(in);
  const std::unordered_set<u64> no_bans;
  std::size_t both = 0, all = 0;
  each_example<ForestExample>(examples, [&](const ForestExample& example) {
    const Forest& forest = example.guide.forest;
    Transitions system(example.guide);
    Beam beam(system, weights, width, no_bans);
    while (beam.advance()) {
    }
    const auto bracket = [&](u32 branch) {
      const Forest::Node& node = forest.nodes[system.mother(branch)];
      return std::tuple(forest.branches[branch].rule, node.start, node.end);
    };
    std::multiset<std::tuple<u32, u32, u32>> gold;
    for (const u32 branch : example.branches) {
      if (forest.branches[branch].rule < kAccept) gold.insert(bracket(branch));
    }
    all += gold.size();
    for (u32 state = beam.current[0]; state != 0; state = beam.states[state].previous) {
      const u32 branch = beam.states[state].move.branch;
      all += forest.branches[branch].rule < kAccept;
      both += !gold.extract(bracket(branch)).empty();
    }
  });
  return all == 0 ? 1 : 2.0 * static_cast<double>(both) / static_cast<double>(all);
}

Features keys(const std::vector<Text>& names) {
  Features found;
  for (const Text& name : names) found.push_back(text_key(name));
  return found;
}

void bind_learners(nb::module_& module) {
  using Examples = const std::vector<nb::bytes>&;
  using Labels = const std::vector<Text>&;
  nb::class_<Maxent>(module, "Maxent")
      .def(nb::init<u32, float>())
      .def("weights", [](const Maxent& self) { return to_bytes<float>(self.values); })
      .def("learn_pos",
           [](Maxent& self, Examples examples, Labels names) {
             each_example<LatticeExample>(examples, [&, tags = keys(names)](const auto& example) {
               learn_pos(self, example.seen.sentence, tags);
             });
           })
      .def("learn_supertags",
           [](Maxent& self, Examples examples) {
             each_example<LatticeExample>(examples, [&](const auto& example) {
               learn_supertags(self, example.seen, example.candidates);
             });
           })
      .def("learn_rules", [](Maxent& self, Examples examples, Labels names) {
        each_example<LatticeExample>(examples, [&, rules = keys(names)](const auto& example) {
          learn_rules(self, example.seen, example.phrases, rules);
        });
      });
  nb::class_<Perceptron>(module, "Perceptron")
      .def(nb::init<u32, u32>())
      .def("weights", [](const Perceptron& self) { return to_bytes<float>(self.averaged()); })
      .def("learn", [](Perceptron& self, Examples examples) {
        u32 updates = 0;
        each_example<ForestExample>(examples, [&](const auto& example) {
          updates += self.learn(example.guide, example.branches);
        });
        return updates;
      });
}

}  // namespace

void bind_treebank(nb::module_& module) {
  module.def("replay", &replay, nb::arg("worker"), nb::arg("nodes"), nb::arg("labels") = false,
             WithoutGil());
  module.def("inspect", &inspect_gold, WithoutGil());
  module.def("cfg_accepts", &cfg_accepts, WithoutGil());
  module.def("lattice_example", &make_lattice_example);
  module.def("forest_example", &make_forest_example);
  module.def("branch_f1", &branch_f1);
  bind_learners(module);
}

}  // namespace headway
