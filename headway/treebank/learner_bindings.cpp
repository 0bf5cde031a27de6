#include "headway/pipeline/bindings.h"
#include "headway/supertag/network_inputs.h"
#include "headway/treebank/learners.h"

namespace headway {
namespace {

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

}  // namespace

void bind_learners(nb::module_& module) {
  module.def("production", [](const std::vector<Text>& names) {
    const Features own = keys(names);
    return production(own.at(0), own.at(1), own.size() > 2 ? own[2] : 0);
  });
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

}  // namespace headway
