#include "headway/pipeline/disambiguation.h"

#include "headway/approx/kbest.h"
#include "headway/guide/guided_space.h"
#include "headway/pipeline/preparation.h"
#include "headway/pipeline/substitution.h"
#include "headway/supertag/example.h"

namespace headway {
namespace {

// How often the search of one forest starts again, after unification refused all that it found.
constexpr u32 kMaxRestarts = 4;
// How many trees unification may refuse, where costs alone decide.
constexpr u64 kMaxRefusals = 8, kStepsPerToken = 3;
// The width that stands for "all results".
constexpr u32 kWidestBeam = 1000;
// The perceptron's scores have no unit. At least this many count as one of the chart's.
constexpr float kPerceptronUnits = 50;

// Confidence depends on the trees within at least this margin of the best. A narrower search has
// left some steps on the agenda, of which about this share would have led to such a tree.
constexpr float kMarginOfAmbiguity = 2, kShareOfUntried = 0.05F;

// Work for each step of a tree: to list it, and to unify it.
constexpr u64 kStepWork = 5, kUnifyingWork = 100;

float guess_ambiguity(const Chart& chart) {
  return chart.forest(kMarginOfAmbiguity).ambiguity() +
         kShareOfUntried * chart.untried(kMarginOfAmbiguity);
}

std::vector<float> evidence(const Parsing& p, const Tree& tree) {
  const std::vector<Extent> spans = extents(p.lattice, tree);
  const RuleCosts& costs = p.estimates->costs;
  float surprisal = 0, of_rules = 0, items = 0;
  for (StepId at = 0; at < tree.size(); ++at) {
    const Step& step = tree[at];
    if (step.is_leaf()) {
      surprisal -= p.estimates->supertags[p.seen.candidate_of[step.item]];
      ++items;
    } else {
      const Vertex start = spans[at].start, end = spans[at].end;
      of_rules += step.is_binary() ? costs.binary(step.rule, start, spans[step.left].end, end)
                                   : costs.unary(step.rule, start, end);
    }
  }
  return {surprisal, of_rules, p.ambiguity, items};
}

}  // namespace

// One search gives the first result, so that it does not depend on how many are asked for. A wider
// one gives the rest.
void Disambiguator::operator()(const Chart& chart, float margin, float cost, bool only_first) {
  Forest forest = chart.forest(margin);
  if (forest.empty()) return;
  if (p_.outcome.analyses.empty())
    p_.ambiguity = margin < kMarginOfAmbiguity ? guess_ambiguity(chart) : forest.ambiguity();
  const bool has_first = p_.outcome.analyses.empty() && add_clear_winner(forest, cost);
  if (has_first && (only_first || p_.wanted() == 0)) return;
  if (p_.options.weights.empty() && !p_.options.semantic) return add_best(forest, only_first);
  const Guide guide = p_.model.make_guide(std::move(forest), p_.worker.cfg, p_.lattice, p_.seen);
  p_.lap(kForest);
  if (p_.options.semantic) return rank(guide, *p_.options.semantic);
  for (u32 restart = 0; restart <= kMaxRestarts && p_.outcome.analyses.empty(); ++restart)
    search(guide, p_.options.width, 1, -cost);
  if (!only_first && !p_.outcome.analyses.empty() && p_.wanted() > 0)
    search(guide, p_.options.width + std::min(p_.wanted(), kWidestBeam / 2) * 2, p_.wanted(),
           -cost);
}

// Most forests have one tree, or no perceptron to choose among theirs. Those need no search.
bool Disambiguator::add_clear_winner(const Forest& forest, float cost) {
  if (p_.options.semantic || p_.options.sharpness > 0 || is_late()) return false;
  if (forest.has_choices() && !p_.options.weights.empty()) return false;
  Analysis* analysis = add(forest.first_tree());
  if (analysis) analysis->score = -cost;
  p_.lap(kUnification);
  return analysis;
}

void Disambiguator::add_best(const Forest& forest, bool only_first) {
  const bool is_first = p_.outcome.analyses.empty();
  const u32 count = only_first ? 1 : std::min(p_.wanted(), kWidestBeam);
  // Enough to unify each tree that is wanted, and some that are refused.
  const u64 steps = kStepsPerToken * p_.lattice.places.size();
  Budget budget((kMaxRefusals + count) * kUnifyingWork * steps);
  add_cheapest(forest, budget, count);
  if (is_first && !p_.outcome.analyses.empty() && p_.options.sharpness > 0) {
    LatticeExample example{p_.seen};
    example.add_forest(p_.model.grammar, p_.model.keys, forest, p_.options.sharpness);
    p_.outcome.example = encode(std::move(example));
  }
}

void Disambiguator::add_cheapest(const Forest& forest, Budget& budget, u32 count) {
  if (forest.empty()) return;
  std::vector<Analysis>& analyses = p_.outcome.analyses;
  const float ceiling =
      analyses.empty() ? kInfinity : std::ranges::min(analyses, {}, &Analysis::score).score;
  KBest trees(forest, EveryTree(), budget);
  for (const std::size_t before = analyses.size();
       analyses.size() - before < count && p_.wanted() > 0 && !is_late();) {
    const auto tree = trees.next();
    if (!tree) break;
    const auto is_banned = [&](u64 part) { return p_.banned.contains(part); };
    const bool is_refused = std::ranges::any_of(signatures(p_.lattice, tree->first), is_banned);
    if (!budget.spend((is_refused ? kStepWork : kUnifyingWork) * tree->first.size())) break;
    if (Analysis* analysis = is_refused ? nullptr : add(tree->first))
      analysis->score = std::min(-tree->second, ceiling);
  }
  p_.lap(kUnification);
}

// Unification checks every action of a finished tree. The subtree that it refuses is banned, which
// steers the next search as checking each action on the spot would have.
Analysis* Disambiguator::add(const Tree& tree) {
  const std::vector<u64> parts = signatures(p_.lattice, tree);
  const u64 whole = signature(kAccept, parts.back(), 0);
  if (!p_.given.insert(whole).second) return nullptr;
  for (const ItemId item : fringe(tree)) {
    if (p_.lattice.items[item].replaces != kNone) build_substitute(p_, item);
  }
  Failure failure;
  auto analysis = analyze(p_.worker, p_.lattice, tree, conditions_, p_.options, failure);
  if (!analysis) {
    p_.banned.insert(failure.step < tree.size() ? parts[failure.step] : whole);
    p_.outcome.error = U"unification: " + failure.reason;
    return nullptr;
  }
  if (p_.options.trace && p_.outcome.analyses.empty())
    p_.outcome.chosen = records(p_.model.grammar, p_.lattice, fringe(tree));
  analysis->evidence = evidence(p_, tree);
  return &p_.outcome.analyses.emplace_back(std::move(*analysis));
}

void Disambiguator::search(const Guide& guide, u32 width, u32 count, float score) {
  const Weights weights = p_.model.weights(p_.options.weights);
  GuidedSpace space(guide, weights, weights ? p_.options.cost_weight : 1, &p_.banned);
  History history(space, p_.deadline);
  const float units = std::max(kPerceptronUnits, p_.options.cost_weight);
  // A state that has paid for its repair is far behind one that has still to pay.
  const bool may_drop = conditions_ != Conditions::kIdioms && p_.outcome.analyses.empty();
  const float margin = may_drop ? units * p_.options.beam_margin : kInfinity;
  const std::vector<u32> ends = Beam(history, width, 0, margin).run();
  p_.outcome.states += size32(history.states);
  p_.lap(kDisambiguation);
  for (const StateId state : ends) {
    if (count == 0 || !history.is_final(state) || is_late()) break;
    if (Analysis* analysis = add(space.system.tree(history[state].stack))) {
      const Analysis& first = p_.outcome.analyses[0];
      const float behind = (history[ends[0]].score - history[state].score) / units;
      analysis->score = analysis == &first ? score : std::min(score - behind, first.score);
      --count;
    }
  }
  p_.lap(kUnification);
}

// As in Miyao and Tsujii (2003), section 4, the search is by the product with no normalizer. What
// it finds is then ranked by its probability.
void Disambiguator::rank(const Guide& guide, Semantic model) {
  std::vector<float> supertags;
  for (const u32 candidate : p_.seen.candidate_of)
    supertags.push_back(p_.estimates->supertags[candidate]);
  FeatureForest split(guide);
  split.price(p_.model.weights(p_.options.weights), model, supertags);

  Budget unlimited(1);
  KBest trees(split.forest, EveryTree(), unlimited);
  std::map<std::vector<u32>, double> normalizers;
  std::vector<std::pair<double, Tree>> found;
  while (found.size() < std::max(p_.options.width, std::min(p_.wanted(), kWidestBeam))) {
    auto tree = trees.next();
    if (!tree || (!found.empty() && p_.deadline.has_passed())) break;
    const auto [normalizer, is_new] = normalizers.try_emplace(fringe(tree->first));
    if (is_new && model == Semantic::kWhole) normalizer->second = split.log_normalizer(tree->first);
    found.emplace_back(std::min(-tree->second - normalizer->second, 0.0), std::move(tree->first));
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& pair) { return pair.first; });
  p_.lap(kDisambiguation);
  for (const auto& [score, tree] : found) {
    if (p_.wanted() == 0 || is_late()) break;
    if (Analysis* analysis = add(tree)) {
      analysis->score = static_cast<float>(score);
      analysis->probability = std::exp(score);
    }
  }
  p_.lap(kUnification);
}

}  // namespace headway
