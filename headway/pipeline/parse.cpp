#include "headway/pipeline/parse.h"

#include <deque>
#include <numeric>

#include "headway/pipeline/parsing.h"
#include "headway/pipeline/preparation.h"
#include "headway/supertag/example.h"

namespace headway {
namespace {

bool tokenize(Parsing& p, const Request& request) {
  std::vector<Word>& words = p.outcome.words;
  words = request.words ? *request.words
                        : p.model.repp.tokenize(p.worker.workspace.matcher, request.line,
                                                request.origins, p.worker.workspace.deadline);
  for (const Verbatim& part : request.verbatim) part.hide(words);
  p.lap(kTokenizing);
  const u32 length = size32(words_in_a_row(words));
  if (words.empty() || length > p.options.max_tokens) {
    p.outcome.status = Status::kRejected;
    p.outcome.set_error(Cause::kInput, words.empty() ? U"the line has no words"
                                                     : U"the line has " + decimal(length) +
                                                           U" tokens; the limit is " +
                                                           decimal(p.options.max_tokens));
    return false;
  }
  p.seen.sentence = p.worker.tag(words);
  p.lap(kTagging);
  return p.options.stop != Stop::kAfterTokens;
}

void trace_lattice(Parsing& p) {
  std::vector<ItemId> items;
  for (const Leaf& leaf : p.leaves(0)) {
    const u32 reached = items.empty() ? 0 : p.lattice.items[items.back()].end;
    if (p.lattice.items[leaf.item].start >= reached) items.push_back(leaf.item);
  }
  p.outcome.trace.emplace_back(records(p.model.grammar, p.lattice, items), 0);
}

bool make_lattice(Parsing& p, const Request& request) {
  p.lattice = p.worker.lattice(p.outcome.words);
  for (const Verbatim& part : request.verbatim)
    part.reveal(p.model.characters, p.worker.workspace, p.lattice);
  for (const Token& t : p.options.trace ? p.lattice.tokens : Span<Token>())
    p.outcome.tokens.emplace_back(t.start, t.end, t.from, t.to, t.form);
  if (p.options.method == Method::kChart && p.options.passes.at(0).beta == kInfinity)
    p.model.lexicon.admit_all(p.worker.workspace, p.lattice);
  p.lap(kLattice);
  p.seen = Observation(p.model.grammar, p.model.keys, p.lattice, std::move(p.seen.sentence),
                       p.outcome.words);
  p.lap(kSupertagging);
  if (p.options.stop != Stop::kAfterLattice) return true;
  p.outcome.example = encode(LatticeExample{p.seen});
  return false;
}

// The network reads all the sentences at once, and each pays for its share of the vertices.
void read_together(Span<Parsing*> sentences) {
  if (sentences.empty() || !sentences[0]->model.network || !sentences[0]->options.network) return;
  const auto start = Deadline::Clock::now();
  std::vector<const Observation*> seen;
  double vertices = 0;
  for (const Parsing* p : sentences) vertices += size32(seen.emplace_back(&p->seen)->places);
  std::vector<std::vector<float>> states = sentences[0]->model.network.read(seen);
  const double seconds = std::chrono::duration<double>(Deadline::Clock::now() - start).count();
  for (std::size_t at = 0; Parsing* p : sentences) {
    p->states = std::move(states[at++]);
    p->outcome.seconds[kSupertagging] += seconds * size32(p->seen.places) / vertices;
  }
}

// The items that are ruled out get the least score, so that the beam is spent on the others.
void constrain(Parsing& p, Span<Constraint> given) {
  Constraints& constraints = p.estimates->costs.constraints;
  constraints = Constraints(p.model.grammar, p.lattice.last_vertex(), given);
  for (ItemId item = 0; item < p.lattice.items.size(); ++item) {
    if (!constraints.of_leaf(p.lattice.items[item]))
      p.estimates->supertags[p.seen.candidate_of[item]] = -kInfinity;
  }
}

bool supertag(Parsing& p, const Request& request) {
  p.estimates = request.scores ? p.model.estimate(p.seen, *request.scores)
                               : p.model.estimate(p.seen, p.options.network, p.states);
  p.outcome.had_given_scores = request.scores;
  if (request.items)
    p.estimates->supertags = given_scores(p.model.grammar, p.lattice, p.seen, *request.items);
  if (!request.constraints.empty()) constrain(p, request.constraints);
  p.lap(kSupertagging);
  if (p.options.trace) trace_lattice(p);
  return true;
}

// Lists the items in the first forest that a pass gives, or else all that there are.
void list_items(Parsing& p) {
  std::vector<ItemId> items;
  for (const Pass& pass : p.options.stop == Stop::kAfterFilter ? p.options.passes : Span<Pass>()) {
    Budget budget = p.budget(pass);
    Chart chart = p.chart(p.worker.cfg, pass, budget);
    chart.parse(p.margin());
    for (const Branch& branch : chart.forest(p.margin()).branches) {
      if (branch.is_leaf()) items.push_back(branch.item);
    }
    p.lap(kEnumeration);
    if (!items.empty() || budget.spent()) break;
  }
  if (items.empty()) {
    items.resize(p.lattice.items.size());
    std::iota(items.begin(), items.end(), 0);
  }
  p.outcome.items =
      scored_records(p.model.grammar, p.lattice, p.seen, p.estimates->supertags, items);
}

// Each pass is wider than the last, so none follows one that used all the work that it may ever
// have.
void parse_in_passes(Parsing& p) {
  const bool is_chart = p.options.method == Method::kChart;
  bool is_hopeless = p.outcome.cause != Cause::kNothing, is_spent = false, is_cut_short = false;
  for (const Pass& pass : p.options.passes) {
    if (is_hopeless || is_spent || p.wanted() == 0) break;
    if (p.lattice.last_vertex() > pass.most_tokens) continue;
    Budget budget = p.budget(pass);
    (is_chart ? parse_exhaustively : parse_guided)(p, pass, budget);
    is_spent = budget.is_late() || budget.used() == pass.work;
    is_cut_short = budget.spent();
    is_hopeless = is_spent && &pass == &p.options.passes.front();
  }
  for (const Pass& pass : p.options.longer_list) {
    if (p.outcome.analyses.empty() || p.wanted() == 0 || is_spent) break;
    Budget budget = p.budget(pass);
    lengthen_list(p, pass, budget);
    is_spent = budget.is_late() || budget.spent();
  }
  const Text ran_out =
      p.deadline.has_passed() ? U"search: the time ran out" : U"search: the budget ran out";
  if (!p.outcome.analyses.empty()) {
    p.finish(Status::kParsed);
    p.outcome.ending = Ending::kSentence;
    // Only the exhaustive parser promises every result.
    if (is_chart && is_spent && p.wanted() > 0)
      p.outcome.set_error(Cause::kSearch, ran_out + U", so there may be more results");
    if (!is_chart && !p.options.strict) doubt_analyses(p);
    return;
  }
  if (is_cut_short) p.outcome.set_error(Cause::kSearch, ran_out);
  if (!p.options.strict && !p.lattice.tokens.empty()) fall_back(p, !is_hopeless);
}

bool search(Parsing& p, const Request& request) {
  if (p.options.stop != Stop::kAtTheEnd) {
    list_items(p);
    return false;
  }
  if (const Text gap = lexical_gap(p.model, p.lattice, p.leaves(0)); !gap.empty())
    p.outcome.set_error(Cause::kLexicon, gap);
  if (p.options.method == Method::kUnguided) {
    parse_unguided(p, request.decided);
  } else {
    parse_in_passes(p);
  }
  // The rest of the batch has still to be searched, and may need the memory.
  p.shared_chart.reset();
  p.estimates.reset();
  return false;
}

// Time ran out in a stage that comes before the search, or in the lexical filters.
void give_up(Parsing& p, const Request& request) {
  if (!p.outcome.analyses.empty()) return p.finish_parsed_or_repaired();
  p.outcome.set_error(Cause::kSearch, U"search: the time ran out");
  if (p.options.strict || p.options.stop != Stop::kAtTheEnd || p.outcome.words.empty()) return;
  p.lattice = TokenMapper::plain_lattice(p.outcome.words);
  for (const Verbatim& part : request.verbatim)
    part.reveal(p.model.characters, p.worker.workspace, p.lattice);
  p.finish_with_fragments({});
}

// Runs one stage for one sentence. False if that was its last.
bool run(bool (*stage)(Parsing&, const Request&), Parsing& p, const Request& request) {
  Worker& worker = p.worker;
  worker.cfg.look_ups = worker.cfg.misses = 0;
  p.resume();
  worker.workspace.matcher.restart(worker.workspace.deadline);
  bool goes_on = false;
  try {
    goes_on = stage(p, request);
  } catch (const TimeoutError&) {
    give_up(p, request);
  } catch (const LimitError& error) {
    p.outcome.status = Status::kRejected;
    p.outcome.set_error(Cause::kInput, ascii(error.what()));
    p.outcome.analyses.clear();
  }
  p.outcome.look_ups += worker.cfg.look_ups;
  p.outcome.misses += worker.cfg.misses;
  return goes_on;
}

}  // namespace

bool prepare(Parsing& p, const Request& request) {
  return run(tokenize, p, request) && run(make_lattice, p, request) && run(supertag, p, request);
}

Outcome parse(Worker& worker, const Options& options, const Request& request) {
  return std::move(parse_together(worker, options, {&request, 1})[0]);
}

std::vector<Outcome> parse_together(Worker& worker, const Options& options,
                                    Span<Request> requests) {
  worker.next_sentence();
  std::vector<Outcome> outcomes(requests.size());
  std::deque<Parsing> all;
  std::vector<Parsing*> unfinished;
  for (Outcome& outcome : outcomes)
    unfinished.push_back(&all.emplace_back(worker, options, outcome));
  const auto run_on_all = [&](auto stage) {
    std::erase_if(unfinished, [&](Parsing* p) {
      return !run(stage, *p, requests[static_cast<std::size_t>(&p->outcome - outcomes.data())]);
    });
  };
  run_on_all(tokenize);
  run_on_all(make_lattice);
  read_together(unfinished);
  run_on_all(supertag);
  run_on_all(search);
  for (std::size_t at = 0; at < requests.size(); ++at) {
    for (const Verbatim& part : requests[at].verbatim)
      part.reveal(worker.model.characters, outcomes[at].words);
  }
  return outcomes;
}

}  // namespace headway
