// The chart parser: it packs signs under the grammar's own restrictor, and then unpacks.
#include "headway/approx/kbest.h"
#include "headway/approx/packing.h"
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

Forest whole_forest(Parsing& p, Span<Leaf> leaves, Budget& budget) {
  const RuleCosts& costs = p.estimates->costs;
  const PackedChart packed(p.worker.packing, p.lattice, leaves, costs.constraints, budget);
  p.outcome.edges += size32(packed.edges());
  const Forest coarse = packed.forest();
  if (coarse.empty()) return {};
  Chart chart(p.worker.packing, p.lattice, {}, costs, {}, budget);
  chart.insert(coarse, leaves);
  return chart.forest(kInfinity);
}

std::vector<Tree> unpack(Parsing& p, const Forest& forest, u32 count, Budget& budget) {
  std::vector<Tree> found;
  KBest trees(forest, UnifiableTrees{p, budget}, budget);
  while (found.size() < count) {
    auto tree = trees.next();
    if (!tree || !budget.spend(kWorkPerStep * tree->first.size())) break;
    Failure failure;
    if (auto analysis = analyze(p.worker, p.lattice, tree->first, Conditions::kRootAndIdioms,
                                p.options, failure)) {
      analysis->score = 0 - tree->second;
      budget.spend(analysis->derivation.size() + analysis->mrs.size());
      p.outcome.analyses.push_back(std::move(*analysis));
      found.push_back(std::move(tree->first));
    }
  }
  return found;
}

void parse_exhaustively(Parsing& p, const Pass& pass, Budget& budget) {
  const Forest forest = whole_forest(p, p.leaves(pass.beta), budget);
  p.outcome.set_error(Cause::kChart, U"chart: the grammar licenses no analysis");
  p.lap(kForest);
  if (!budget.spent()) unpack(p, forest, p.wanted(), budget);
  p.lap(kUnification);
}

}  // namespace headway
