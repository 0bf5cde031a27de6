// The chart parser: it packs signs under the grammar's own restrictor, and then unpacks.
#include "headway/approx/kbest.h"
#include "headway/pipeline/parsing.h"

namespace headway {
namespace {

constexpr u64 kWorkPerStep = 150;

// Unpacks only those subtrees that really unify (Zhang, Oepen and Carroll 2007).
struct UnifiableTrees {
  static constexpr u64 kWork = 400;
  using Value = Graph;

  std::optional<Graph> admit(u32, const Branch& branch, const Graph* left, const Graph* right) {
    const Grammar& grammar = p.model.grammar;
    Workspace& space = p.worker.workspace;
    if (branch.is_leaf()) {
      Item& item = p.lattice.items[branch.item];
      return build(grammar, space, p.lattice, item) ? std::optional(item.sign) : std::nullopt;
    }
    if (branch.rule == kAccept) return *left;
    const Graph sign =
        space.keep(grammar.apply(space.unifier, branch.rule, *left, right ? *right : Graph()));
    // Real signs grow with their phrases, and so does the room that they take.
    if (sign) budget.spend(sign.words().size() / 2);
    return sign ? std::optional(sign) : std::nullopt;
  }

  Parsing& p;
  Budget& budget;
};

}  // namespace

void parse_exhaustively(Parsing& p, const Pass& pass, Budget& budget) {
  Chart chart = p.chart(p.worker.packing, pass, budget);
  chart.parse(kInfinity);
  p.outcome.edges += chart.edge_count();
  p.outcome.set_error(Cause::kChart, U"chart: the grammar licenses no analysis");
  p.lap(kForest);
  if (budget.spent()) return;
  const Forest forest = chart.forest(kInfinity);
  KBest trees(forest, UnifiableTrees{p, budget}, budget);
  while (p.wanted() > 0) {
    const auto tree = trees.next();
    if (!tree || !budget.spend(kWorkPerStep * tree->first.size())) break;
    Failure failure;
    if (auto analysis = analyze(p.worker, p.lattice, tree->first, Conditions::kRootAndIdioms,
                                p.options, failure)) {
      analysis->score = 0 - tree->second;
      budget.spend(analysis->derivation.size() + analysis->mrs.size());
      p.outcome.analyses.push_back(std::move(*analysis));
    }
  }
  p.lap(kUnification);
}

}  // namespace headway
