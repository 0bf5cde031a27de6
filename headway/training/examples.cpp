#include "headway/training/examples.h"

#include <set>

#include "headway/approx/marginals.h"
#include "headway/semantics/assembly.h"

namespace headway {
namespace {

// The gold tree over the first items of the lattice that match its own and make a path.
std::optional<Tree> align_items(const GoldTree& gold, const Lattice& lattice) {
  Tree tree = gold.tree;
  Vertex reached = 0;
  for (Step& step : tree) {
    if (!step.is_leaf()) continue;
    const auto found = std::ranges::find_if(lattice.items, [&](const Item& item) {
      return item.start == reached && is_instance(item, gold.lattice.items[step.item]);
    });
    if (found == lattice.items.end()) return std::nullopt;
    step.item = static_cast<ItemId>(found - lattice.items.begin());
    reached = found->end;
  }
  return reached == lattice.last_vertex() ? std::optional(tree) : std::nullopt;
}

struct Aligned {
  Aligned(Worker& worker, std::vector<Word>& words, const std::vector<GoldNode>& nodes,
          bool is_checked = true) {
    const Model& model = worker.model;
    worker.next_sentence();
    seen.sentence = worker.tag(words);
    if (words.empty()) return;
    try {
      const GoldTree gold(model.grammar, worker.workspace.arena, nodes);
      lattice = worker.lattice(words);
      tree = is_checked ? align(worker.cfg, gold, lattice) : align_items(gold, lattice);
      if (tree && is_checked &&
          Assembly(model.grammar, model.semantics, worker.workspace, lattice).build(*tree) ==
              kNone) {
        tree.reset();
      }
    } catch (const GoldError&) {
    } catch (const LimitError&) {
      tree.reset();
    }
    if (tree)
      seen = Observation(model.grammar, model.keys, lattice, std::move(seen.sentence), words);
  }

  // The forest of the first pass, with the gold tree put in. It is empty if the CFG lacks that.
  Forest forest(Worker& worker, const Options& options, const Estimates& estimates) {
    const auto& [scores, costs] = estimates;
    const std::vector<Leaf> all_leaves = likely_leaves(lattice, seen, scores, kInfinity);
    const Pass& pass = options.passes.at(0);
    Budget budget(pass.work);
    Chart chart(worker.cfg, lattice, worker.leaves(lattice, seen, scores, pass.beta), costs,
                pass.pruning, budget);
    chart.parse(options.margin);
    return chart.insert(*tree, all_leaves) ? chart.forest(options.margin) : Forest();
  }

  Lattice lattice;
  Observation seen;
  std::optional<Tree> tree;
};

// The branches of the forest that make up a tree, in order, with the one that accepts it.
std::vector<u32> find_branches(const Forest& forest, const Tree& tree) {
  std::vector<u32> branches, nodes;
  const auto find = [&](const Step& wanted) {
    for (NodeId node = 0; node < forest.nodes.size(); ++node) {
      for (u32 at = forest.nodes[node].first_branch; at < forest.nodes[node].end_branch; ++at) {
        const Branch& branch = forest.branches[at];
        if (branch.rule == wanted.rule && branch.left == wanted.left &&
            branch.right == wanted.right && branch.item == wanted.item) {
          branches.push_back(at);
          nodes.push_back(node);
          return;
        }
      }
    }
    throw std::logic_error("the gold tree is not in its forest");
  };
  for (const Step& step : tree) {
    find(step.is_leaf()
             ? step
             : Step{step.rule, nodes[step.left], step.right == kNone ? kNone : nodes[step.right]});
  }
  find({kAccept, nodes.back()});
  return branches;
}

}  // namespace

LatticeExample lattice_example(Worker& worker, std::vector<Word> words,
                               const std::vector<GoldNode>& nodes, bool is_checked) {
  const auto [lattice, seen, tree] = Aligned(worker, words, nodes, is_checked);
  LatticeExample example{seen};
  if (tree) example.add_tree(worker.model.grammar, worker.model.keys, lattice, *tree);
  return example;
}

Utf8 gold_meaning(Worker& worker, std::vector<Word> words, const std::vector<GoldNode>& nodes) {
  const auto [lattice, seen, tree] = Aligned(worker, words, nodes);
  Failure failure;
  const auto found =
      tree ? analyze(worker, lattice, *tree, Conditions::kRoot, {}, failure) : std::nullopt;
  return found ? found->mrs : Utf8();
}

std::optional<TreeExample> tree_example(Worker& worker, const Options& options,
                                        std::vector<Word> words,
                                        const std::vector<GoldNode>& nodes) {
  auto [lattice, seen, tree] = Aligned(worker, words, nodes);
  if (!tree) return std::nullopt;
  const std::vector<float> scores = worker.model.estimate(seen, options.network).supertags;
  std::vector<ItemId> items = fringe(*tree);
  for (const Leaf& leaf : worker.leaves(lattice, seen, scores, options.passes.at(0).beta))
    items.push_back(leaf.item);

  TreeExample example{seen.sentence.words, seen.places, {}, {}, *tree};
  std::vector<u32> numbers(seen.candidates.size(), kNone);
  for (const u32 number : items) {
    if (numbers[seen.candidate_of[number]] != kNone) continue;
    numbers[seen.candidate_of[number]] = size32(example.items);
    const Item& item = lattice.items[number];
    example.items.push_back({item.start, item.end, item.entry, size32(item.rules)});
    example.rules.insert(example.rules.end(), item.rules.begin(), item.rules.end());
  }
  for (Step& step : example.tree) {
    if (step.is_leaf()) step.item = numbers[seen.candidate_of[step.item]];
  }
  return example;
}

std::optional<ForestExample> forest_example(Worker& worker, const Options& options,
                                            std::vector<Word> words,
                                            const std::vector<GoldNode>& nodes) {
  Aligned gold(worker, words, nodes);
  if (!gold.tree) return std::nullopt;
  Forest forest = gold.forest(worker, options, worker.model.estimate(gold.seen, options.network));
  if (forest.empty()) return std::nullopt;
  Guide guide = worker.model.make_guide(std::move(forest), worker.cfg, gold.lattice, gold.seen);
  std::vector<u32> branches = find_branches(guide.forest, *gold.tree);
  return ForestExample{std::move(guide), std::move(branches)};
}

std::optional<GoldForest> gold_forest(Worker& worker, const Options& options,
                                      std::vector<Word> words, const std::vector<GoldNode>& nodes,
                                      const GivenScores& scores) {
  Aligned gold(worker, words, nodes);
  if (!gold.tree) return std::nullopt;
  const Model& model = worker.model;
  GoldForest made{gold.forest(worker, options, model.estimate(gold.seen, scores))};
  if (made.forest.empty()) return std::nullopt;
  made.parts = parts_of(model.grammar, model.keys, gold.seen, made.forest);
  std::set<BranchParts> right;
  for (const BranchId branch : find_branches(made.forest, *gold.tree))
    right.insert(made.parts[branch]);
  for (BranchId at = 0; const Branch& branch : made.forest.branches) {
    made.is_right.push_back(right.contains(made.parts[at++]));
    const RootId root =
        branch.rule == kAccept ? worker.cfg.root(made.forest.nodes[branch.left].symbol) : kNone;
    made.root_costs.push_back(root == kNone ? 0 : model.rule_model.root_costs()[root]);
  }
  return made;
}

std::pair<double, std::vector<float>> GoldForest::loss(Span<float> costs, float margin) const {
  std::vector<float> of_right, of_all;
  for (BranchId at = 0; at < costs.size(); ++at) {
    of_right.push_back(is_right[at] ? costs[at] : kInfinity);
    of_all.push_back(is_right[at] ? costs[at] : costs[at] - margin);
  }
  Marginals right(forest, of_right);
  const Marginals all(forest, of_all);
  for (BranchId at = 0; at < costs.size(); ++at) right.shares[at] -= all.shares[at];
  return {all.log_total - right.log_total, std::move(right.shares)};
}

}  // namespace headway
