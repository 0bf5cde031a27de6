#include "headway/pipeline/parse.h"

#include <numeric>

#include "headway/guide/search.h"
#include "headway/pipeline/analysis.h"
#include "headway/pipeline/preparation.h"
#include "headway/supertag/enumerator.h"

namespace headway {
namespace {

using Clock = Budget::Clock;

// How often the search of one forest starts again, after unification refused all that it found.
constexpr u32 kMaxRestarts = 4;
// The beam that stands for "all results" in the guided parser.
constexpr u32 kWidestBeam = 1000;
// The perceptron's scores have no unit. This many count as one of the chart's.
constexpr float kPerceptronUnits = 50;
constexpr float kWiderMargin = 4;
constexpr float kFragmentPenalty = 6;
constexpr u64 kWorkPerStep = 150;

// Unpacks only those subtrees that really unify (Zhang, Oepen and Carroll 2007).
struct UnifiableTrees {
  static constexpr u64 kWork = 400;
  using Value = Graph;

  std::optional<Graph> admit(u32, const Branch& branch, const Graph* left, const Graph* right) {
    if (branch.is_leaf()) return lattice.items[branch.left].sign;
    if (branch.rule == kAccept) return *left;
    Workspace& space = worker.workspace;
    const Graph sign = space.keep(
        worker.model.grammar.apply(space.unifier, branch.rule, *left, right ? *right : Graph()));
    // Real signs grow with their phrases, and so does the room that they take.
    if (sign) budget.spend(sign.words().size() / 2);
    return sign ? std::optional(sign) : std::nullopt;
  }

  Worker& worker;
  const Lattice& lattice;
  Budget& budget;
};

class SentenceParser {
 public:
  SentenceParser(Worker& worker, const Options& options, Outcome& outcome)
      : worker_(worker), model_(worker.model), options_(options), outcome_(outcome) {
    if (options.seconds > 0) {
      deadline_ = lap_ + std::chrono::duration_cast<Clock::duration>(
                             std::chrono::duration<double>(options.seconds));
    }
  }

  void run(const Request& request) {
    if (!tokenize(request) || options_.stop == Options::kAfterTokens) return;
    supertag(request);
    if (options_.stop != Options::kAtTheEnd) return list_items();
    outcome_.error = lexical_gap(lattice_, leaves(0));
    bool is_hopeless = !outcome_.error.empty();
    // Each pass is wider than the last, so none follows one that ran out of work.
    bool is_spent = false;
    for (const Pass& pass : options_.passes) {
      if (is_hopeless || is_spent || wanted() == 0) break;
      Budget budget(pass.work, deadline_);
      if (options_.exhaustive) {
        parse_exhaustively(budget);
      } else {
        parse_guided(pass, budget);
      }
      is_spent = budget.spent();
      is_hopeless = is_spent && &pass == &options_.passes.front();
    }
    if (!outcome_.analyses.empty()) {
      // Only the exhaustive parser promises every result.
      const bool is_cut_short = options_.exhaustive && is_spent && wanted() > 0;
      outcome_.error =
          is_cut_short ? U"search: the budget ran out, so there may be more results" : U"";
      return finish(Status::kParsed);
    }
    if (is_spent) outcome_.error = U"search: the budget ran out";
    if (!options_.strict && !lattice_.tokens.empty()) fall_back(!is_hopeless);
  }

 private:
  void lap(Stage stage) {
    const Clock::time_point now = Clock::now();
    outcome_.seconds[falling_back_ ? kFallback : stage] +=
        std::chrono::duration<double>(now - std::exchange(lap_, now)).count();
  }

  u32 wanted() const {
    return (options_.results == 0 ? kNone : options_.results) - size32(outcome_.analyses);
  }

  void finish(Status status) {
    outcome_.status = status;
    std::ranges::stable_sort(outcome_.analyses, std::greater(), &Analysis::score);
  }

  bool tokenize(const Request& request) {
    std::vector<Word>& words = outcome_.words;
    words = request.words
                ? *request.words
                : model_.repp.tokenize(worker_.workspace.matcher, request.line, request.origins);
    lap(kTokenizing);
    if (words.empty() || words.size() > options_.max_tokens) {
      outcome_.status = Status::kRejected;
      outcome_.error = words.empty() ? U"the line has no words"
                                     : U"the line has " + decimal(size32(words)) +
                                           U" tokens; the limit is " + decimal(options_.max_tokens);
      return false;
    }
    seen_.sentence = worker_.tag(words);
    lap(kTagging);
    return true;
  }

  void supertag(const Request& request) {
    lattice_ = worker_.lattice(outcome_.words);
    if (options_.exhaustive) model_.lexicon.admit_all(worker_.workspace, lattice_);
    lap(kLattice);
    seen_ = Observation(model_.grammar, model_.keys, lattice_, std::move(seen_.sentence));
    scores_ = request.items ? given_scores(model_.grammar, lattice_, seen_, *request.items)
                            : supertag_scores(model_.supertag_weights, seen_);
    costs_.emplace(model_.rule_model.costs(seen_));
    lap(kSupertagging);
    if (options_.trace) trace_lattice();
  }

  // Lists the items in the first forest that a pass gives, or else all that there are.
  void list_items() {
    std::vector<u32> items;
    for (const Pass& pass :
         options_.stop == Options::kAfterFilter ? options_.passes : std::vector<Pass>()) {
      Budget budget(pass.work, deadline_);
      Chart chart(worker_.cfg, lattice_, leaves(pass.beta), *costs_, pass.pruning, budget);
      chart.parse(options_.forest_margin);
      for (const Branch& branch : chart.forest(options_.forest_margin).branches) {
        if (branch.is_leaf()) items.push_back(branch.left);
      }
      lap(kEnumeration);
      if (!items.empty() || budget.spent()) break;
    }
    if (items.empty()) {
      items.resize(lattice_.items.size());
      std::iota(items.begin(), items.end(), 0);
    }
    outcome_.items = scored_records(model_.grammar, lattice_, seen_, scores_, items);
  }

  std::vector<Leaf> leaves(float beta) {
    std::vector<Leaf> found = worker_.leaves(lattice_, seen_, scores_, beta);
    lap(kLattice);
    return found;
  }

  void trace(Span<u32> items, float cost) {
    auto& records = outcome_.trace.emplace_back(std::vector<ItemRecord>(), cost).first;
    for (const u32 item : items) records.push_back(record(model_.grammar, lattice_.items[item]));
  }

  void trace_lattice() {
    for (const Token& t : lattice_.tokens)
      outcome_.tokens.emplace_back(t.start, t.end, t.from, t.to, t.form);
    std::vector<u32> items;
    for (const Leaf& leaf : leaves(0)) {
      const u32 reached = items.empty() ? 0 : lattice_.items[items.back()].end;
      if (lattice_.items[leaf.item].start >= reached) items.push_back(leaf.item);
    }
    trace(items, 0);
  }

  void parse_exhaustively(Budget& budget) {
    Chart chart(worker_.packing, lattice_, leaves(kInfinity), *costs_, {}, budget);
    chart.parse(kInfinity);
    outcome_.error = U"chart: the grammar licenses no analysis";
    lap(kForest);
    if (budget.spent()) return;
    const Forest forest = chart.forest(kInfinity);
    KBest trees(forest, UnifiableTrees{worker_, lattice_, budget}, budget);
    while (wanted() > 0) {
      const auto tree = trees.next();
      if (!tree || !budget.spend(kWorkPerStep * tree->first.size())) break;
      Failure failure;
      if (auto analysis = analyze(worker_, lattice_, tree->first, Demand::kRootAndIdioms,
                                  options_.labels, failure)) {
        analysis->score = 0 - tree->second;
        budget.spend(analysis->derivation.size() + analysis->mrs.size());
        outcome_.analyses.push_back(std::move(*analysis));
      }
    }
    lap(kUnification);
  }

  void parse_guided(const Pass& pass, Budget& budget) {
    Chart chart(worker_.cfg, lattice_, leaves(pass.beta), *costs_, pass.pruning, budget);
    if (outcome_.error.empty())
      outcome_.error = U"filter: the CFG accepts no likely supertag sequence";
    // One forest of all the likeliest sequences lets the parser choose among the supertags too.
    if (options_.joint && chart.parse(options_.forest_margin)) {
      lap(kEnumeration);
      ++outcome_.sequences;
      disambiguate(chart.forest(options_.forest_margin), chart.best_cost(), Demand::kRootAndIdioms);
    }
    if (outcome_.analyses.empty()) return parse_each_sequence(chart, pass, options_.theta, budget);
    // Further results lie further off, where the perceptron was never trained. So the likeliest
    // sequences come first, and what it finds in one wide forest ranks below them all.
    const float margin = kWiderMargin * options_.forest_margin;
    parse_each_sequence(chart, pass, margin, budget);
    if (wanted() == 0) return;
    chart.parse(margin);
    lap(kEnumeration);
    const float lowest = std::ranges::min_element(outcome_.analyses, {}, &Analysis::score)->score;
    disambiguate(chart.forest(margin), -lowest, Demand::kRootAndIdioms);
  }

  // The algorithm of Matsuzaki et al. (2007), section 3.
  void parse_each_sequence(Chart& chart, const Pass& pass, float theta, Budget& budget) {
    Enumerator sequences(chart, theta, budget);
    for (u32 tried = 0; tried < options_.max_sequences && wanted() > 0; ++tried) {
      const std::optional<Fringe> fringe = sequences.next();
      lap(kEnumeration);
      if (!fringe) break;
      if (options_.trace) trace(fringe->items, fringe->cost);
      outcome_.sequences += outcome_.analyses.empty();
      std::vector<Leaf> sequence;
      for (const u32 item : fringe->items) sequence.push_back({item, 0});
      // A sequence that was found is worth finishing, however little the enumerator left over.
      Budget allowance(pass.work, deadline_);
      Chart guiding(worker_.cfg, lattice_, sequence, *costs_, pass.pruning, allowance);
      guiding.parse(options_.forest_margin);
      budget.spend(allowance.used());
      disambiguate(guiding.forest(options_.forest_margin), fringe->cost, Demand::kRootAndIdioms);
    }
  }

  // Adds the best trees of a forest that really unify. One search gives the first result, so that
  // it does not depend on how many are asked for. A wider one gives the rest.
  void disambiguate(Forest forest, float cost, Demand demand) {
    if (forest.empty()) return;
    const Guide guide = model_.make_guide(std::move(forest), worker_.cfg, lattice_, seen_);
    lap(kForest);
    for (u32 restart = 0; restart <= kMaxRestarts && outcome_.analyses.empty(); ++restart) {
      search(guide, options_.beam, 1, -cost, demand);
    }
    if (!outcome_.analyses.empty() && wanted() > 0) {
      const u32 width = options_.beam + std::min(wanted(), kWidestBeam / 2) * 2;
      search(guide, width, wanted(), -cost, demand);
    }
  }

  // Unification checks every action of a finished tree. The subtree that it refuses is banned,
  // which steers the next search as checking each action on the spot would have.
  void search(const Guide& guide, u32 width, u32 count, float score, Demand demand) {
    Transitions system(guide);
    Beam beam(system, model_.parser_weights, width, banned_);
    while (beam.advance()) {
    }
    lap(kDisambiguation);
    for (std::size_t i = 0; i < beam.current.size() && count > 0; ++i) {
      const auto& state = beam.states[beam.current[i]];
      const u64 whole = system[state.stack].signature;
      if (!given_.insert(whole).second) continue;
      const Tree tree = system.tree(state.stack);
      Failure failure;
      if (auto analysis = analyze(worker_, lattice_, tree, demand, options_.labels, failure)) {
        const float behind = beam.states[beam.current[0]].score - state.score;
        analysis->score = outcome_.analyses.empty() ? score
                                                    : std::min(score - behind / kPerceptronUnits,
                                                               outcome_.analyses[0].score);
        for (const Step& step : tree) {
          if (step.is_leaf() && options_.trace && outcome_.analyses.empty()) {
            outcome_.chosen.push_back(record(model_.grammar, lattice_.items[step.left]));
          }
        }
        outcome_.analyses.push_back(std::move(*analysis));
        --count;
      } else {
        banned_.insert(failure.step < tree.size() ? signatures(lattice_, tree)[failure.step]
                                                  : whole);
        outcome_.error = U"unification: " + failure.reason;
      }
    }
    lap(kUnification);
  }

  // Parses again, letting default unification join what does not fit (Ninomiya et al. 2009). If
  // that cannot work or does not, a narrow search gives one more tree, or else fragments.
  void fall_back(bool may_repair) {
    falling_back_ = true;
    for (const Pass* pass : {&options_.fallback, &options_.last_resort}) {
      const bool is_last = pass == &options_.last_resort;
      if (!is_last && !may_repair) continue;
      banned_.clear();
      given_.clear();
      Budget budget(pass->work);
      Chart chart(worker_.cfg, lattice_, leaves(pass->beta), *costs_, pass->pruning, budget);
      // Too small a margin to hold a tree with one more repair: the perceptron cannot price them.
      const float margin = std::min(options_.forest_margin, pass->pruning.repair / 2);
      if (chart.parse(margin))
        disambiguate(chart.forest(margin), chart.best_cost(), Demand::kIdioms);
      if (!outcome_.analyses.empty()) {
        // One status speaks for all the results.
        const bool is_clean = outcome_.analyses[0].repairs.empty();
        std::erase_if(outcome_.analyses,
                      [&](const Analysis& a) { return a.repairs.empty() != is_clean; });
        finish(is_clean ? Status::kParsed : Status::kRepaired);
        break;
      }
      if (!is_last) continue;
      const std::vector<Tree> trees = chart.fragments(kFragmentPenalty);
      outcome_.analyses.push_back(join_fragments(worker_, lattice_, trees, options_.labels));
      finish(Status::kFragments);
    }
    outcome_.error.clear();
    lap(kFallback);
  }

  Worker& worker_;
  const Model& model_;
  const Options& options_;
  Outcome& outcome_;
  Clock::time_point lap_ = Clock::now(), deadline_ = Clock::time_point::max();
  bool falling_back_ = false;

  Lattice lattice_;
  Observation seen_;
  std::vector<float> scores_;
  std::optional<RuleCosts> costs_;
  std::unordered_set<u64> banned_, given_;
};

}  // namespace

Outcome parse(Worker& worker, const Options& options, const Request& request) {
  worker.next_sentence();
  Outcome outcome;
  worker.cfg.look_ups = worker.cfg.misses = 0;
  try {
    SentenceParser(worker, options, outcome).run(request);
  } catch (const LimitError& error) {
    outcome.status = Status::kRejected;
    outcome.error = ascii(error.what());
    outcome.analyses.clear();
  }
  outcome.look_ups = worker.cfg.look_ups;
  outcome.misses = worker.cfg.misses;
  return outcome;
}

}  // namespace headway
