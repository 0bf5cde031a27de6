#include "headway/workbench/survey.h"

#include "headway/approx/marginals.h"
#include "headway/pipeline/preparation.h"

namespace headway {
namespace {

// A forest of just some trees, with nothing shared. Each has its cost at the goal.
Forest forest_of(const Lattice& lattice, Span<Tree> trees, Span<Analysis> analyses) {
  Forest forest;
  std::vector<Branch> tops;
  for (const Tree& tree : trees) {
    const u32 base = size32(forest.nodes);
    const std::vector<Extent> spans = extents(lattice, tree);
    for (StepId at = 0; at < tree.size(); ++at) {
      Branch& branch = forest.branches.emplace_back(Branch{tree[at]});
      if (!branch.is_leaf()) branch.left += base;
      if (branch.is_binary()) branch.right += base;
      forest.nodes.push_back({spans[at].start, spans[at].end, kNone, base + at, base + at + 1});
    }
    tops.push_back({{kAccept, forest.goal()}, -analyses[tops.size()].score});
  }
  if (tops.empty()) return forest;
  const BranchId first = size32(forest.branches);
  forest.branches.insert(forest.branches.end(), tops.begin(), tops.end());
  forest.nodes.push_back({0, lattice.last_vertex(), kNone, first, size32(forest.branches)});
  return forest;
}

// Sums the weight of the trees that have each chain.
class ChainCounter {
 public:
  ChainCounter(const Parsing& p, const Forest& forest) : p_(p), forest_(forest) {}

  // Adds to the `sum` of each chain. With no sharpness, all trees weigh the same.
  void count(float sharpness, double Discriminant::* sum) {
    std::vector<float> costs;
    for (const Branch& branch : forest_.branches) costs.push_back(sharpness * branch.cost);
    const Marginals marginals(forest_, costs);
    // A chain starts where a node is the daughter of anything but a unary rule.
    std::vector<double> as_top(forest_.nodes.size());
    for (BranchId at = 0; at < forest_.branches.size(); ++at) {
      const Branch& branch = forest_.branches[at];
      if (branch.is_binary() || branch.rule == kAccept) as_top[branch.left] += marginals.shares[at];
      if (branch.is_binary()) as_top[branch.right] += marginals.shares[at];
    }
    for (NodeId node = 0; node < forest_.goal(); ++node)
      descend(node, as_top[node], marginals.shares, sum);
  }

  std::vector<Discriminant> chains;

 private:
  void descend(NodeId node, double weight, Span<float> shares, double Discriminant::* sum) {
    const Forest::Node& own = forest_.nodes[node];
    double total = 0;
    for (BranchId at = own.first_branch; at < own.end_branch; ++at) total += shares[at];
    for (BranchId at = own.first_branch; at < own.end_branch && weight * total > 0; ++at) {
      const Branch& branch = forest_.branches[at];
      const double part = weight * shares[at] / total;
      if (branch.is_unary()) {
        above_.push_back(branch.rule);
        descend(branch.left, part, shares, sum);
        above_.pop_back();
      } else if (p_.model.grammar.partial_step(branch.rule) == kNone) {
        chain_down_to(own, branch).*sum += part;
      }
    }
  }

  Discriminant& chain_down_to(const Forest::Node& node, const Branch& bottom) {
    const Grammar& grammar = p_.model.grammar;
    const Item* item = bottom.is_leaf() ? &p_.lattice.items[bottom.item] : nullptr;
    u64 key = mix(mix(node.start, node.end), item ? signature(*item) : bottom.rule);
    for (const RuleId rule : above_) key = mix(key, rule);
    return chains[index_.recall(key, [&] {
      std::vector<RuleId> rules = above_;
      if (item) rules.insert(rules.end(), item->rules.rbegin(), item->rules.rend());
      if (!item) rules.push_back(bottom.rule);
      Discriminant& made = chains.emplace_back(Discriminant{node.start, node.end, {}, {}});
      for (const RuleId rule : rules) made.chain.emplace_back(grammar.rules[rule].name);
      if (item) {
        made.chain.emplace_back(grammar.types.names[grammar.entry_types[item->entry]]);
        made.entry = grammar.entry_names[item->entry];
      }
      return size32(chains) - 1;
    })];
  }

  const Parsing& p_;
  const Forest& forest_;
  std::vector<RuleId> above_;  // The unary rules on the way down.
  Memo index_;
};

Forest likely_forest(Parsing& p, Span<Pass> passes) {
  for (const Pass& pass : passes) {
    Budget budget = p.budget(pass);
    Chart chart = p.chart(p.worker.packing, pass, budget);
    if (chart.parse(pass.pruning.cell)) return chart.forest(pass.pruning.cell);
  }
  return {};
}

double count_trees(const Forest& forest) {
  const std::vector<float> free(forest.branches.size());
  return forest.empty() ? 0 : std::round(std::exp(Marginals(forest, free).log_total));
}

void search(Parsing& p, const SurveyOptions& limits, Survey& found) {
  p.model.lexicon.admit_all(p.worker.workspace, p.lattice);
  if (const Text gap = lexical_gap(p.model, p.lattice, p.leaves(kInfinity)); !gap.empty()) {
    found.is_complete = found.is_verified = true;
    return p.outcome.set_error(Cause::kLexicon, gap);
  }
  Budget budget = p.budget(limits.whole);
  Forest forest = whole_forest(p, p.leaves(kInfinity), budget);
  found.is_complete = !budget.spent();
  if (!found.is_complete) forest = likely_forest(p, limits.likely);
  found.trees = count_trees(forest);

  const bool is_small = found.trees <= limits.most_verified;
  Budget unpacking = p.budget(limits.likely.back());
  const std::vector<Tree> trees = unpack(p, forest, is_small ? kNone : 1, unpacking);
  found.is_verified = !unpacking.spent() && (is_small || trees.empty());
  if (found.is_verified) {
    forest = forest_of(p.lattice, trees, p.outcome.analyses);
    found.trees = size32(trees);
  }
  if (trees.empty()) return;
  ChainCounter counter(p, forest);
  counter.count(0, &Discriminant::share);
  counter.count(limits.sharpness, &Discriminant::probability);
  found.chains = std::move(counter.chains);
}

// A perceptron ranks better than the costs alone, but only among the trees near the best.
void rerank(Parsing& p) {
  std::vector<Analysis> by_cost = std::exchange(p.outcome.analyses, {});
  for (const Pass& pass : p.options.passes) {
    Budget budget = p.budget(pass);
    if (p.outcome.analyses.empty()) parse_guided(p, pass, budget);
  }
  if (p.outcome.analyses.empty()) p.outcome.analyses = std::move(by_cost);
}

}  // namespace

Survey survey(Worker& worker, const Options& options, const SurveyOptions& limits,
              const Request& request) {
  worker.next_sentence();
  Survey found;
  Parsing p(worker, options, found.outcome);
  if (!prepare(p, request)) return found;
  search(p, limits, found);
  if (p.outcome.analyses.empty()) return found;
  if (options.method == Method::kGuided && !options.weights.empty() && found.trees > 1) rerank(p);
  p.outcome.analyses.resize(1);
  p.finish(Status::kParsed);
  return found;
}

}  // namespace headway
