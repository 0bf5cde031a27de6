#include "headway/treebank/bindings.h"

#include "headway/pipeline/generation_bindings.h"
#include "headway/pipeline/parse.h"
#include "headway/supertag/network_inputs.h"
#include "headway/training/generation.h"
#include "headway/training/learners.h"

namespace headway {
namespace {

template <class Make>
nb::bytes without_gil(Make make) {
  std::string bytes;
  {
    const nb::gil_scoped_release released;
    bytes = make();
  }
  return nb::bytes(bytes.data(), bytes.size());
}

std::pair<nb::bytes, bool> make_lattice_example(Worker& worker, const WordRecords& words,
                                                const NodeRecords& nodes, bool is_checked) {
  bool has_tree = false;
  const nb::bytes bytes = without_gil([&] {
    LatticeExample example = lattice_example(worker, to_words(words), to_nodes(nodes), is_checked);
    has_tree = !example.candidates.empty();
    return encode(std::move(example));
  });
  return {bytes, has_tree};
}

template <auto make>
nb::bytes make_example(Worker& worker, const Options& options, const WordRecords& words,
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

double branch_f1(const SectionArray& section, u32 width, float cost_weight,
                 const std::vector<nb::bytes>& examples) {
  const Weights weights = weights_of(read_section<stored::Weights>(section));
  BranchScore score;
  each_example<ForestExample>(
      examples, [&](const auto& one) { score.add(weights, width, cost_weight, one); });
  return score.f1();
}

std::vector<nb::bytes> gold_actions(Worker& worker, const Options& options,
                                    const std::vector<nb::bytes>& examples) {
  GoldActions actions;
  each_example<TreeExample>(examples, [&](const auto& one) { actions.add(worker, options, one); });
  return {to_bytes<Key>(actions.labels), to_bytes<Key>(actions.features)};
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

// The arrays of `Example` in `neural/batches.py`.
nb::tuple network_example(const nb::bytes& bytes) {
  const auto example = decode<LatticeExample>({bytes.c_str(), bytes.size()});
  std::vector<u32> sizes, inputs, candidates;
  for (Vertex vertex = 0; Features& features : network_inputs(example.seen)) {
    sizes.push_back(size32(features));
    add_characters(example.seen, vertex++, features);
    sizes.push_back(size32(features));
    inputs.insert(inputs.end(), features.begin(), features.end());
  }
  for (const Candidate& c : example.seen.candidates) {
    candidates.insert(candidates.end(), {c.start, c.end, c.keys.lexeme, c.keys.stem});
    std::ranges::copy(network_labels(c), std::back_inserter(candidates));
  }
  return nb::make_tuple(example.seen.text, to_bytes<u32>(example.seen.ends), to_bytes<u32>(sizes),
                        to_bytes<u32>(inputs), to_bytes<u32>(candidates),
                        to_bytes<u32>(example.candidates), to_bytes<float>(example.shares),
                        to_bytes<Phrase>(example.phrases),
                        to_bytes<Attachment>(example.attachments));
}

std::optional<GoldForest> make_gold_forest(Worker& worker, const Options& options,
                                           const WordRecords& words, const NodeRecords& nodes,
                                           const GivenScores& scores) {
  return gold_forest(worker, options, to_words(words), to_nodes(nodes), scores);
}

std::pair<double, nb::bytes> forest_loss(
    const GoldForest& forest,
    const nb::ndarray<const float, nb::ndim<1>, nb::c_contig, nb::device::cpu>& costs,
    float margin) {
  if (costs.size() != forest.parts.size()) throw std::invalid_argument("each branch needs a cost");
  const auto [loss, gradient] = forest.loss({costs.data(), costs.size()}, margin);
  return {loss, to_bytes<float>(gradient)};
}

// Parses a sentence, and returns what it asked of the CFGs: the lexical and the phrasal productions
// as rows of a rule, its daughters and its mother, and the terminals with the names of their items.
std::tuple<nb::bytes, nb::bytes, std::map<Symbol, Text>> productions_asked(
    Worker& worker, const Options& options, const WordRecords& words) {
  const Grammar& grammar = worker.model.grammar;
  struct Log {
    std::vector<u32> lexical, phrasal;
    std::map<Symbol, Text> terminals;
  };
  const auto log = std::make_shared<Log>();
  const auto note = [log](std::vector<u32>& rows) {
    return [log, &rows](RuleId rule, Symbol left, Symbol right, Symbol mother) {
      rows.insert(rows.end(), {rule, left, right, mother});
    };
  };
  worker.packing.on_production = note(log->lexical);
  worker.cfg.on_production = note(log->phrasal);
  worker.cfg.on_terminal = [log, &grammar](const Item& item, Symbol symbol) {
    Text& name = log->terminals[symbol] = grammar.entry_names[item.entry];
    for (const RuleId rule : item.rules) name.append(U" ").append(grammar.rules[rule].name);
  };
  worker.forget_items();
  parse(worker, options, {{}, {}, to_words(words), {}, {}});
  return {to_bytes<u32>(log->lexical), to_bytes<u32>(log->phrasal), log->terminals};
}

// The key and the spelling of the stem of each entry of one word.
std::vector<std::pair<Key, Text>> entry_stems(const BoundModel& model) {
  std::vector<std::pair<Key, Text>> stems;
  for (EntryId entry = 0; entry < model.keys.entries.size(); ++entry) {
    if (const std::vector<Text> words = model.lexicon.spelling(entry); words.size() == 1)
      stems.emplace_back(model.keys.lexemes[entry].stem, words[0]);
  }
  return stems;
}

nb::bytes make_generation_example(const BoundGenerator& generator, Worker& worker,
                                  const MeaningRecord& given, const SeedRecords& seeds,
                                  const NodeRecords& records) {
  std::vector<u32> choices;
  {
    const nb::gil_scoped_release released;
    const Meaning meaning = to_meaning(given);
    const std::vector<GoldNode> nodes = to_nodes(records);
    Task task = generator.task(worker, meaning, seeds, true, false);
    const GoldTree gold(task.grammar, task.workspace.arena, nodes);
    choices = generation_example(task, generator.model.keys, gold);
  }
  return to_bytes<u32>(choices);
}

void bind_generation_training(nb::module_& module) {
  module.def(
      "gold_meaning",
      [](Worker& worker, const WordRecords& words, const NodeRecords& nodes) {
        return gold_meaning(worker, to_words(words), to_nodes(nodes));
      },
      WithoutGil());
  module.def("generation_example", &make_generation_example);
  nb::class_<ChooserTraining>(module, "ChooserTraining")
      .def(nb::init<>())
      .def("add",
           [](ChooserTraining& self, const nb::bytes& example) {
             self.add({static_cast<const u32*>(example.data()), example.size() / sizeof(u32)});
           })
      .def("__len__", &ChooserTraining::size)
      .def("start", &ChooserTraining::start, WithoutGil())
      .def(
          "learn",
          [](ChooserTraining& self, const std::vector<u32>& numbers, float rate) {
            return self.learn(numbers, rate);
          },
          WithoutGil())
      .def_prop_ro("keys", [](const ChooserTraining& self) { return to_bytes<Key>(self.keys); })
      .def_prop_ro("vectors",
                   [](const ChooserTraining& self) { return to_bytes<float>(self.vectors); });
}

}  // namespace

void bind_training(nb::module_& module) {
  bind_generation_training(module);
  module.def("production", [](const std::vector<Text>& names) {
    const Features own = keys(names);
    return production(own.at(0), own.at(1), own.size() > 2 ? own[2] : 0);
  });
  module.def("lattice_example", &make_lattice_example, nb::arg("worker"), nb::arg("words"),
             nb::arg("nodes"), nb::arg("is_checked") = true);
  nb::class_<GoldForest>(module, "GoldForest")
      .def_prop_ro("parts",
                   [](const GoldForest& self) { return to_bytes<BranchParts>(self.parts); })
      .def_prop_ro("root_costs",
                   [](const GoldForest& self) { return to_bytes<float>(self.root_costs); })
      .def("__len__", [](const GoldForest& self) { return self.parts.size(); })
      .def("loss", &forest_loss, nb::arg("costs"), nb::arg("margin"));
  module.def("gold_forest", &make_gold_forest, WithoutGil());
  module.def("productions_asked", &productions_asked);
  module.def("entry_stems", &entry_stems);
  module.def("tree_example", &make_example<tree_example>);
  module.def("forest_example", &make_example<forest_example>);
  module.def("gold_actions", &gold_actions);
  module.def("network_example", &network_example);
  module.def("branch_f1", &branch_f1);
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
  nb::class_<EarlyUpdate>(module, "Perceptron")
      .def(nb::init<u32, u32>())
      .def("weights", [](const EarlyUpdate& self) { return to_bytes<float>(self.averaged()); })
      .def("learn_trees", &learn_trees<EarlyUpdate>)
      .def("learn_forests", [](EarlyUpdate& self, float cost_weight, Examples examples) {
        each_example<ForestExample>(examples,
                                    [&](const auto& one) { learn_guided(self, cost_weight, one); });
      });
  nb::class_<Likelihood>(module, "Likelihood")
      .def(nb::init<Examples>())
      .def("add_gradient", &Likelihood::add_gradient, WithoutGil());
}

}  // namespace headway
