#include "headway/training/learners.h"

#include <set>

#include "headway/guide/guided_space.h"

namespace headway {
namespace {

// The moves that a maximum-entropy classifier finds less likely than this teach it nothing.
constexpr float kLearningMargin = 5;

// Calls `use(space, gold actions)` with the parser set up for an example.
template <class Use>
void with_space(Worker& worker, const Options& options, const TreeExample& example,
                const WeightTable<float>& weights, Use use) {
  const Model& model = worker.model;
  worker.next_sentence();
  Lattice lattice{{}, {}, example.places};
  std::vector<Leaf> leaves;
  Span<u32> rules = example.rules;
  for (const auto [start, end, entry, count] : example.items) {
    leaves.push_back({size32(lattice.items), 0});
    Item& item = lattice.items.emplace_back(Item{{start, end}, entry, rules.first(count), {}, {}});
    if (!worker.restrict(item)) return;
    rules = rules.subspan(count);
  }
  const Observation seen(model.grammar, model.keys, lattice, {example.words});
  const RuleCosts free(model.grammar, size32(lattice.places));
  UnguidedTransitions system(worker.cfg, model.make_guide, lattice, seen, leaves, free,
                             {options.allowed.check, options.allowed.fragments});
  Budget unlimited(std::numeric_limits<u64>::max());
  UnguidedSpace space(system, weights, {options.scoring.templates, 1, kLearningMargin}, unlimited);

  std::vector<u32> gold;
  for (const Step& step : example.tree)
    gold.push_back(step.is_leaf() ? UnguidedTransitions::kShiftFlag | step.item : step.rule);
  gold.push_back(kAccept);
  use(space, gold);
}

}  // namespace

void learn_unguided(Maxent& model, Worker& worker, const Options& options,
                    const TreeExample& example) {
  with_space(worker, options, example, model.table(),
             [&](auto& space, Span<u32> gold) { learn_actions(model, space, gold); });
}

void learn_unguided(EarlyUpdate& model, Worker& worker, const Options& options,
                    const TreeExample& example) {
  with_space(worker, options, example, model.table(),
             [&](auto& space, Span<u32> gold) { model.learn(space, gold); });
}

void GoldActions::add(Worker& worker, const Options& options, const TreeExample& example) {
  with_space(worker, options, example, {}, [&](auto& space, Span<u32> gold) {
    ElementId stack = kEmptyStack;
    for (const ActionId action : gold) {
      space.each_weight(stack, action, [&](const Features& own, Key label) {
        labels.push_back(label);
        features.insert(features.end(), own.begin(), own.end());
      });
      if ((stack = space.apply(stack, action)) == kNone) return;
    }
  });
}

void learn_guided(EarlyUpdate& model, float cost_weight, const ForestExample& example) {
  GuidedSpace space(example.guide, model.table(), cost_weight);
  model.learn(space, example.branches);
}

void BranchScore::add(const Weights& weights, u32 width, float cost_weight,
                      const ForestExample& example) {
  const Forest& forest = example.guide.forest;
  GuidedSpace space(example.guide, weights, cost_weight);
  History history(space);
  const u32 best = Beam(history, width).run().front();
  const auto bracket = [&](BranchId branch) {
    const Forest::Node& node = forest.nodes[space.system.mother(branch)];
    return std::tuple(forest.branches[branch].rule, node.start, node.end);
  };
  std::multiset<std::tuple<u32, u32, u32>> gold;
  for (const BranchId branch : example.branches) {
    if (forest.branches[branch].rule < kAccept) gold.insert(bracket(branch));
  }
  all += size32(gold);
  for (StateId state = best; state != 0; state = history[state].previous) {
    all += forest.branches[history[state].action].rule < kAccept;
    both += !gold.extract(bracket(history[state].action)).empty();
  }
}

}  // namespace headway
