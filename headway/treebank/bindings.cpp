#include "headway/pipeline/bindings.h"

#include "headway/supertag/network_inputs.h"
#include "headway/treebank/learners.h"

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

template <auto make>
nb::bytes make_example(Worker& worker, const Options& options, const std::vector<WordRecord>& words,
                       const NodeRecords& nodes) {
  return without_gil([&] {
    auto example = make(worker, options, to_words(words), to_nodes(nodes));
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

double branch_f1(const WordArray& section, u32 width, const std::vector<nb::bytes>& examples) {
  Reader in(view(section));
  const Weights weights = read_weights(in);
  BranchScore score;
  each_example<ForestExample>(examples, [&](const auto& one) { score.add(weights, width, one); });
  return score.f1();
}

std::vector<nb::bytes> gold_actions(Worker& worker, const Options& options,
                                    const std::vector<nb::bytes>& examples) {
  GoldActions actions;
  each_example<TreeExample>(examples, [&](const auto& one) { actions.add(worker, options, one); });
  return {to_bytes<Key>(actions.labels), to_bytes<Key>(actions.features),
          to_bytes<Key>(actions.productions)};
}

template <class Learner>
void learn_trees(Learner& learner, Worker& worker, const Options& options,
                 const std::vector<nb::bytes>& examples) {
  each_example<TreeExample>(
      examples, [&](const auto& example) { learn_unguided(learner, worker, options, example); });
}

// The ambiguous forests of a treebank, over its gold supertags.
struct Likelihood {
  using Array = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

  explicit Likelihood(const std::vector<nb::bytes>& examples) {
    each_example<ForestExample>(examples, [&](const ForestExample& example) {
      if (!forests.emplace_back(example.guide, example.branches).is_ambiguous()) forests.pop_back();
    });
  }

  double add_gradient(Semantic model, const Array& weights, const Array& gradient) const {
    if (!std::has_single_bit(weights.size()) || gradient.size() != weights.size())
      throw std::invalid_argument("both arrays must have one size, a power of two");
    double loss = 0;
    for (const FeatureForest& forest : forests) {
      loss += forest.add_gradient({weights.data(), weights.size()}, model,
                                  {gradient.data(), gradient.size()});
    }
    return loss;
  }

  std::vector<FeatureForest> forests;
};

Features keys(const std::vector<Text>& names) {
  Features found;
  for (const Text& name : names) found.push_back(text_key(name));
  return found;
}

// The rows of numbers that `network_examples.py` describes.
std::vector<nb::bytes> network_example(const nb::bytes& bytes, const std::vector<Text>& names) {
  const auto example = decode<LatticeExample>({bytes.c_str(), bytes.size()});
  const Features rules = keys(names);
  std::vector<u32> sizes, inputs, candidates, phrases;
  for (const Features& features : network_inputs(example.seen)) {
    sizes.push_back(size32(features));
    inputs.insert(inputs.end(), features.begin(), features.end());
  }
  for (const Candidate& candidate : example.seen.candidates) {
    candidates.insert(candidates.end(), {candidate.start, candidate.entry});
    std::ranges::copy(network_labels(candidate), std::back_inserter(candidates));
  }
  for (const Phrase& phrase : example.phrases) {
    if (const u32 label = rule_label(rules, phrase.rule); label != kNone)
      phrases.insert(phrases.end(), {label, phrase.start, phrase.split, phrase.end});
  }
  return {to_bytes<u32>(sizes), to_bytes<u32>(inputs), to_bytes<u32>(candidates),
          to_bytes<u32>(example.candidates), to_bytes<u32>(phrases)};
}

void bind_learners(nb::module_& module) {
  using Examples = const std::vector<nb::bytes>&;
  using Labels = const std::vector<Text>&;
  nb::class_<Maxent>(module, "Maxent")
      .def(nb::init<u32, float>())
      .def("weights", [](const Maxent& self) { return to_bytes<float>(self.values); })
      .def("learn_trees", &learn_trees<Maxent>)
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
      .def("learn_trees", &learn_trees<Perceptron>)
      .def("learn_forests", [](Perceptron& self, Examples examples) {
        each_example<ForestExample>(examples, [&](const auto& one) { learn_guided(self, one); });
      });
  nb::class_<Likelihood>(module, "Likelihood")
      .def(nb::init<Examples>())
      .def("add_gradient", &Likelihood::add_gradient, WithoutGil());
}

}  // namespace

void bind_treebank(nb::module_& module) {
  module.def("replay", &replay, nb::arg("worker"), nb::arg("nodes"), nb::arg("labels") = false,
             WithoutGil());
  module.def("inspect", &inspect_gold, WithoutGil());
  module.def("cfg_accepts", &cfg_accepts, WithoutGil());
  module.def("lattice_example", &make_lattice_example);
  module.def("tree_example", &make_example<tree_example>);
  module.def("forest_example", &make_example<forest_example>);
  module.def("gold_actions", &gold_actions);
  module.def("network_example", &network_example);
  module.def("branch_f1", &branch_f1);
  bind_learners(module);
}

}  // namespace headway
