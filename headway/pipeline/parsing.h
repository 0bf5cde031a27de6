// One sentence on its way through the stages: what every strategy starts from and reports to.
#pragma once

#include <numeric>
#include <unordered_set>

#include "headway/pipeline/analysis.h"

namespace headway {

class Parsing {
 public:
  Parsing(Worker& given_worker, const Options& given_options, Outcome& given_outcome)
      : worker(given_worker), model(worker.model), options(given_options), outcome(given_outcome) {
    resume();
  }

  // From now on the time is the fallbacks', which may use all that is left.
  void start_falling_back() {
    is_falling_back_ = true;
    deadline = worker.workspace.deadline;
  }

  // Goes on after other sentences had their turn. Their time does not count against its limit.
  void resume() {
    lap_ = Clock::now();
    if (options.seconds <= 0) return;
    const double used = std::accumulate(outcome.seconds.begin(), outcome.seconds.end(), 0.0);
    worker.workspace.deadline = {lap_, options.seconds - used};
    deadline = {lap_, options.seconds * (options.strict ? 1 : kSearchShare) - used};
  }
  // Charges the time since the last lap to a stage.
  void lap(Stage stage) {
    const Clock::time_point now = Clock::now();
    outcome.seconds[is_falling_back_ ? kFallback : stage] +=
        std::chrono::duration<double>(now - std::exchange(lap_, now)).count();
  }
  Budget budget(const Pass& pass) const {
    const u64 by_length = pass.work_per_token * lattice.places.size();
    return Budget(by_length == 0 ? pass.work : std::min(pass.work, by_length), deadline);
  }

  float margin() const {
    if (!outcome.analyses.empty()) return std::max(options.margin, options.list_margin);
    return lattice.last_vertex() <= options.short_tokens ? options.short_margin : options.margin;
  }

  std::vector<Leaf> leaves(float beta) {
    std::vector<Leaf> found = worker.leaves(lattice, seen, estimates->supertags, beta);
    lap(kLattice);
    return found;
  }
  Chart chart(Cfg& cfg, const Pass& pass, Budget& budget) {
    return Chart(cfg, lattice, leaves(pass.beta), estimates->costs, pass.pruning, budget);
  }

  // How many more analyses are asked for.
  u32 wanted() const {
    return (options.results == 0 ? kNone : options.results) - size32(outcome.analyses);
  }
  void finish(Status status) {
    outcome.status = status;
    outcome.set_error(Cause::kNothing);
    std::ranges::stable_sort(outcome.analyses, std::greater(), &Analysis::score);
  }
  // A sentence has one status. So if the first analysis has no repairs, those that have are
  // dropped, and the other way round.
  void finish_parsed_or_repaired() {
    const bool is_clean = outcome.analyses[0].repairs.empty();
    std::erase_if(outcome.analyses,
                  [&](const Analysis& other) { return other.repairs.empty() != is_clean; });
    finish(is_clean ? Status::kParsed : Status::kRepaired);
  }
  void finish_with_fragments(const std::vector<Tree>& trees) {
    outcome.analyses.push_back(join_fragments(worker, lattice, trees, options));
    finish(Status::kFragments);
  }

  Worker& worker;
  const Model& model;
  const Options& options;
  Outcome& outcome;

  Lattice lattice;
  Observation seen;
  std::vector<float> states;  // The network's.
  std::optional<Estimates> estimates;
  std::optional<Chart> shared_chart;  // Each pass widens it, and so does the search for repairs.
  float least_cost = kInfinity;       // As the chart of the first pass estimated it.
  float ambiguity = 0;                // Of the forest that gave the first analysis.
  Deadline deadline;                  // Of the search in hand.
  // Signatures: of the trees that were tried, and of the subtrees that unification refused.
  std::unordered_set<u64> given, banned;

 private:
  using Clock = Deadline::Clock;
  // Of the time limit. The rest is kept for the fallbacks.
  static constexpr double kSearchShare = 0.75;

  Clock::time_point lap_ = Clock::now();
  bool is_falling_back_ = false;
};

// Runs the stages that come before the search. If it returns false, the outcome says why.
bool prepare(Parsing& parsing, const Request& request);

// All the trees over some leaves, with their costs. It is incomplete if the budget gets spent.
Forest whole_forest(Parsing& parsing, Span<Leaf> leaves, Budget& budget);
// Adds up to `count` trees of a forest that really unify, cheapest first, and returns them.
std::vector<Tree> unpack(Parsing& parsing, const Forest& forest, u32 count, Budget& budget);

// The three methods. Each adds its analyses to the outcome, or says there why it has none.
void parse_guided(Parsing& parsing, const Pass& pass, Budget& budget);
void parse_exhaustively(Parsing& parsing, const Pass& pass, Budget& budget);
// This one has fallbacks of its own, and sets the status too.
void parse_unguided(Parsing& parsing, Span<Decision> decided);

// Adds to the analyses that there are, from the whole of a chart. They rank below the others.
void lengthen_list(Parsing& parsing, const Pass& pass, Budget& budget);

// Parses again, letting default unification join what does not fit (Ninomiya et al. 2009). If that
// cannot work or does not, a narrow search gives one more tree, or else fragments.
void fall_back(Parsing& parsing, bool may_repair);

// The grammar finds some reading of most broken sentences, such as a noun phrase for "Preheat
// oven". Where the analyses cost far more than was expected, a cheaper one with repairs takes their
// place.
void doubt_analyses(Parsing& parsing);

}  // namespace headway
