// Parsing with no guiding forest. What the search ends with is the answer, whole or in pieces.
#include "headway/pipeline/parsing.h"

namespace headway {
namespace {

using UnguidedHistory = History<UnguidedSpace<Weights>>;

// Makes the items that were shifted earlier the only ones where they start.
void favour_decided(Parsing& p, Span<Decision> decided) {
  for (const Decision& decision : decided) {
    const auto is_it = [&](const Item& item) { return signature(item) == decision.second; };
    const auto found = std::ranges::find_if(p.lattice.items, is_it);
    if (found == p.lattice.items.end()) continue;
    for (Item& item : p.lattice.items)
      item.refused |= item.start < found->end && item.end > found->start && !is_it(item);
  }
}

// Repeats earlier decisions, for as long as the words since have left their items in the lattice.
StateId repeat(UnguidedHistory& history, Span<Decision> decided) {
  StateId state = 0;
  for (const auto& [rule, item] : decided) {
    const ActionId action =
        item ? history.space.system.find_shift(history[state].stack, item) : rule;
    const StateId next = action == kNone ? kNone : history.follow(state, {action, 0});
    if (next == kNone) break;
    state = next;
  }
  return state;
}

std::vector<Decision> decisions(const UnguidedHistory& history, StateId state) {
  const UnguidedTransitions& system = history.space.system;
  std::vector<Decision> made;
  for (; state != 0; state = history[state].previous) {
    const UnguidedTransitions::Element& top = system[history[state].stack];
    made.emplace_back(history[state].action,
                      top.is_leaf() ? system.lexeme(top.head_word).signature : 0);
  }
  std::ranges::reverse(made);
  return made;
}

// Takes the ends of paths from a search until enough of them are sentences.
template <class Search>
std::vector<StateId> collect(Search& search, const UnguidedHistory& history, u32 wanted,
                             const Budget& budget) {
  std::vector<StateId> ends;
  while (wanted > 0 && (ends.empty() || !budget.spent())) {
    const std::optional<StateId> end = search.next();
    if (!end) break;
    ends.push_back(*end);
    wanted -= history.space.system.is_sentence(history[*end].stack);
  }
  // Sentences, then other whole trees, then the dead ends that got furthest.
  std::ranges::stable_sort(ends, std::greater(), [&](StateId end) {
    const UnguidedTransitions& system = history.space.system;
    const ElementId stack = history[end].stack;
    return std::tuple(system.is_sentence(stack), system.is_finished(stack), system.position(stack),
                      history[end].score);
  });
  return ends;
}

// Returns the ends of the best paths, best first.
std::vector<StateId> search(Parsing& p, UnguidedHistory& history, StateId start,
                            const Budget& budget) {
  if (p.options.search == Search::kBeam)
    return Beam(history, p.options.width, start, p.options.scoring.margin).run();
  if (p.options.search == Search::kBestFirst) {
    BestFirst best_first(history, p.options.scoring.margin);
    return collect(best_first, history, p.wanted(), budget);
  }
  Backtracker backtracker(history, p.options.width);
  const std::vector<StateId> ends = collect(backtracker, history, p.wanted(), budget);
  p.outcome.backtracks = backtracker.backtracks;
  return ends;
}

// With the fallbacks on, default unification mends whatever the check let through.
std::vector<Tree> trees_of(const Parsing& p, const UnguidedTransitions& system, ElementId stack) {
  std::vector<Tree> trees = system.trees(stack);
  for (Tree& tree : trees) {
    for (Step& step : tree) step.forced = !p.options.strict && !step.is_leaf();
  }
  return trees;
}

void add_analyses(Parsing& p, const UnguidedHistory& history, Span<StateId> ends) {
  const UnguidedTransitions& system = history.space.system;
  const Conditions conditions = p.options.strict ? Conditions::kRootAndIdioms : Conditions::kIdioms;
  for (const StateId end : ends) {
    const ElementId stack = history[end].stack;
    const bool is_whole = system.is_whole(stack);
    // The search's own choice stands, even if it is fragments.
    if (!is_whole && end == ends[0] && !p.options.strict) break;
    if (end != ends[0] && p.deadline.has_passed()) break;
    if (!is_whole || !system.is_finished(stack) || p.wanted() == 0) continue;
    const Tree tree = trees_of(p, system, stack)[0];
    if (!p.given.insert(signatures(p.lattice, tree).back()).second) continue;
    Failure failure;
    if (auto analysis = analyze(p.worker, p.lattice, tree, conditions, p.options, failure)) {
      const auto& earlier = p.outcome.analyses;
      analysis->score =
          std::min(history[end].score, earlier.empty() ? kInfinity : earlier[0].score);
      p.outcome.analyses.push_back(std::move(*analysis));
    } else {
      p.outcome.set_error(Cause::kUnification, U"unification: " + failure.reason);
    }
  }
}

// The trees on a stack. If the budget ran out, the likeliest leaves follow them.
void finish_with_stack(Parsing& p, UnguidedTransitions& system, ElementId stack) {
  if (p.options.allowed.lookahead > 0) {
    const Vertex end = system.position(stack);
    std::erase_if(p.lattice.tokens, [&](const Token& token) { return token.start >= end; });
    p.lattice.places.resize(end + 1);
    p.outcome.set_error(Cause::kLookahead, U"lookahead: no word has been shifted yet");
  } else {
    for (u32 leaf; (leaf = system.likeliest_leaf(system.position(stack))) != kNone;) {
      const ElementId longer = system.apply(stack, UnguidedTransitions::kShiftFlag | leaf);
      if (longer == kNone) break;
      stack = longer;
    }
  }
  if (!p.lattice.tokens.empty()) p.finish_with_fragments(trees_of(p, system, stack));
}

// Each repair copies a daughter, so a long tree that is wrong throughout can outgrow the unifier.
void finish_with_words(Parsing& p, const std::vector<Tree>& trees) {
  std::vector<Tree> words;
  for (const Tree& tree : trees) {
    for (const ItemId item : fringe(tree)) words.push_back({Step::leaf(item)});
  }
  p.outcome.analyses.clear();
  p.finish_with_fragments(words);
}

}  // namespace

void parse_unguided(Parsing& p, Span<Decision> decided) {
  if (p.options.strict && p.outcome.cause != Cause::kNothing) return;
  favour_decided(p, decided);
  const Pass& pass = p.options.passes.at(0);
  TransitionOptions allowed = p.options.allowed;
  if (p.options.strict) allowed.check = std::min(allowed.check, Check::kUnification);
  UnguidedTransitions system(p.worker.cfg, p.model.make_guide, p.lattice, p.seen,
                             p.leaves(pass.beta), p.estimates->costs, allowed, p.model.productions);
  Budget budget = p.budget(pass);
  UnguidedSpace space(system, p.model.weights(p.options.weights), p.options.scoring, budget);
  UnguidedHistory history(space, p.deadline);
  const std::vector<StateId> ends = search(p, history, repeat(history, decided), budget);
  const ElementId best = history[ends.at(0)].stack;
  p.outcome.states = size32(history.states);
  p.outcome.ending = system.is_sentence(best)                              ? Ending::kSentence
                     : system.is_finished(best) && system[best].depth == 1 ? Ending::kPhrase
                                                                           : Ending::kDeadEnd;
  if (allowed.lookahead > 0) p.outcome.decided = decisions(history, ends[0]);
  p.outcome.set_error(Cause::kSearch, budget.is_late() ? U"search: the time ran out"
                                      : budget.spent() ? U"search: the budget ran out"
                                                       : U"search: a dead end");
  p.lap(kDisambiguation);

  try {
    add_analyses(p, history, ends);
    if (!p.outcome.analyses.empty()) {
      p.finish_parsed_or_repaired();
    } else if (!p.options.strict) {
      finish_with_stack(p, system, best);
    }
  } catch (const LimitError&) {
    if (p.options.strict) throw;
    finish_with_words(p, system.trees(best));
  }
  p.lap(kUnification);
}

}  // namespace headway
