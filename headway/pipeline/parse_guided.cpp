// Parsing with a guiding forest from the CFG, and the fallbacks that use the same chart.
#include "headway/pipeline/disambiguation.h"
#include "headway/pipeline/preparation.h"
#include "headway/pipeline/substitution.h"
#include "headway/supertag/enumerator.h"

namespace headway {
namespace {

constexpr float kWiderMargin = 15;
// Where unification refuses all the trees of a forest, the margin grows by each of these in turn.
constexpr std::array kFurtherMargins{0.0F, 3.0F, 8.0F};
constexpr float kFragmentPenalty = 6;
// A repair must be this much cheaper than what the grammar licenses.
constexpr float kBenefitOfTheDoubt = 3;
// A long sentence costs more than was expected even where its parse is right.
constexpr float kSurprisePerToken = 1.5F;

// The algorithm of Matsuzaki et al. (2007), section 3.
void parse_each_sequence(Parsing& p, Chart& chart, const Pass& pass, float theta, Budget& budget) {
  Enumerator sequences(chart, theta, budget);
  for (u32 tried = 0; tried < p.options.max_sequences && p.wanted() > 0 && !budget.is_late();
       ++tried) {
    const std::optional<Fringe> fringe = sequences.next();
    p.lap(kEnumeration);
    if (!fringe) break;
    if (p.options.trace)
      p.outcome.trace.emplace_back(records(p.model.grammar, p.lattice, fringe->items),
                                   fringe->cost);
    p.outcome.sequences += p.outcome.analyses.empty();
    std::vector<Leaf> sequence;
    for (const ItemId item : fringe->items) sequence.push_back({item, 0});
    // A sequence that was found is worth finishing, however little the enumerator left over.
    Budget allowance = p.budget(pass);
    Chart guiding(p.worker.cfg, p.lattice, sequence, p.estimates->costs, pass.pruning, allowance);
    guiding.parse(p.margin());
    budget.spend(allowance.used());
    Disambiguator(p, Conditions::kRootAndIdioms)(guiding, p.margin(), fringe->cost);
  }
}

// One forest of all the likeliest sequences lets the parser choose among the supertags too. It has
// only trees within `widest` of the best, and there is none unless that costs less than `most`.
void parse_jointly(Parsing& p, Chart& chart, Disambiguator disambiguate, bool only_first,
                   float widest = kInfinity, float most = kInfinity) {
  for (const float further : kFurtherMargins) {
    const float margin = std::min(p.margin() + further, widest);
    if (!chart.parse(margin, most) || chart.best_cost() >= most) break;
    p.lap(kEnumeration);
    disambiguate(chart, margin, chart.best_cost(), only_first);
    if (!p.outcome.analyses.empty() || margin == widest || p.deadline.has_passed()) break;
  }
  p.lap(kEnumeration);
}

// Adds the analyses of a chart that allows repairs, if they cost less than `most`.
void add_repaired(Parsing& p, Chart& chart, const Pass& pass, float most) {
  p.banned.clear();
  p.given.clear();
  // Keep the margin below the cost of a repair, so that all trees in the forest have equally
  // many. The perceptron has no features for repairs.
  parse_jointly(p, chart, {p, Conditions::kIdioms}, false, pass.pruning.repair / 2, most);
}

// Returns the sentence's chart, made or widened for a pass.
Chart& widened(Parsing& p, Span<Leaf> leaves, const Pass& pass, Budget& budget) {
  if (p.shared_chart) {
    p.shared_chart->widen(leaves, pass.pruning, budget);
  } else {
    p.shared_chart.emplace(p.worker.cfg, p.lattice, leaves, p.estimates->costs, pass.pruning,
                           budget);
  }
  return *p.shared_chart;
}

Chart& repairing_chart(Parsing& p, Budget& budget) {
  std::vector<Leaf> leaves = p.leaves(p.options.fallback.beta);
  offer_substitutes(p, p.options.substitution, leaves);
  return widened(p, leaves, p.options.fallback, budget);
}

}  // namespace

void parse_guided(Parsing& p, const Pass& pass, Budget& budget) {
  Disambiguator disambiguate(p, Conditions::kRootAndIdioms);
  std::vector<Analysis>& analyses = p.outcome.analyses;
  Chart& chart = widened(p, p.leaves(pass.beta), pass, budget);
  p.least_cost = std::min(p.least_cost, chart.least_cost());
  if (p.outcome.cause == Cause::kNothing)
    p.outcome.set_error(Cause::kFilter, U"filter: the CFG accepts no likely supertag sequence");
  const bool hands_over = p.options.listing && &pass == &p.options.passes.front();
  if (p.options.joint) {
    parse_jointly(p, chart, disambiguate, hands_over);
    if (chart.best_cost() < kInfinity) {
      ++p.outcome.sequences;
      p.outcome.edges += chart.edge_count();
    }
    if (analyses.empty()) return;
  } else if (analyses.empty()) {
    return parse_each_sequence(p, chart, pass, p.options.theta, budget);
  }
  // Probabilities are normalized over one forest, so no other may add to them.
  if (p.options.semantic || p.wanted() == 0) return;
  if (hands_over) {
    Budget own = p.budget(*p.options.listing);
    p.shared_chart.reset();
    return parse_guided(p, *p.options.listing, own);
  }
  // More results need a wider margin than the perceptron was trained with, so its ranking is less
  // reliable there. The best tree of each likely sequence therefore comes first, and what the
  // perceptron finds in one wide forest ranks below all of those.
  const float margin = kWiderMargin + p.margin();
  if (!p.options.weights.empty()) parse_each_sequence(p, chart, pass, margin, budget);
  if (p.wanted() == 0) return;
  chart.parse(margin);
  p.lap(kEnumeration);
  disambiguate(chart, margin, -std::ranges::min(analyses, {}, &Analysis::score).score);
}

void lengthen_list(Parsing& p, const Pass& pass, Budget& budget) {
  // A chart that ran out of work still has trees, so listing them has a budget of its own.
  Budget listing = p.budget(pass);
  Chart chart = p.chart(p.worker.cfg, pass, budget);
  const float margin = 2 * pass.pruning.cell;
  chart.parse(margin);
  p.lap(kEnumeration);
  Disambiguator(p, Conditions::kRootAndIdioms).add_cheapest(chart.forest(margin), listing);
}

void doubt_analyses(Parsing& p) {
  const float cost = -p.outcome.analyses[0].score;
  const float allowed =
      p.options.doubt + kSurprisePerToken * static_cast<float>(p.lattice.last_vertex());
  if (cost - p.least_cost <= allowed || p.deadline.has_passed()) return;
  p.start_falling_back();
  std::vector<Analysis> licensed = std::exchange(p.outcome.analyses, {});
  Budget budget = p.budget(p.options.fallback);
  add_repaired(p, repairing_chart(p, budget), p.options.fallback, cost - kBenefitOfTheDoubt);
  if (p.outcome.analyses.empty() || p.outcome.analyses[0].repairs.empty())
    p.outcome.analyses = std::move(licensed);
  p.finish_parsed_or_repaired();
  p.lap(kFallback);
}

void fall_back(Parsing& p, bool may_repair) {
  p.start_falling_back();
  Budget budget = p.budget(p.options.fallback);
  const bool is_repairing = may_repair && !p.deadline.has_passed();
  if (is_repairing) add_repaired(p, repairing_chart(p, budget), p.options.fallback, kInfinity);
  if (p.outcome.analyses.empty() && !(is_repairing && budget.is_late())) {
    const Pass& last = p.options.last_resort;
    std::vector<Leaf> leaves = p.leaves(last.beta);
    std::erase_if(leaves,
                  [&](const Leaf& leaf) { return p.lattice.items[leaf.item].replaces != kNone; });
    budget = p.budget(last);
    p.shared_chart.reset();
    add_repaired(p, widened(p, leaves, last, budget), last, kInfinity);
  }
  if (p.outcome.analyses.empty()) {
    p.finish_with_fragments(p.shared_chart->fragments(kFragmentPenalty));
  } else {
    p.finish_parsed_or_repaired();
  }
  p.lap(kFallback);
}

}  // namespace headway
