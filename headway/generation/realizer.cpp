#include "headway/generation/realizer.h"

#include "headway/semantics/mrs.h"

namespace headway {

Realizer::Realizer(Task& task, bool punctuates) : task_(task) {
  if (!punctuates) return;
  const auto add = [&](bool is_rule, u32 id) {
    if (id == kNone) return kNone;
    task.seeds.push_back({is_rule, id, {}, {}});
    return size32(task.seeds) - 1;
  };
  for (const RuleId rule : task.settings.opening_rules) opening_rules_.push_back(add(true, rule));
  for (const RuleId rule : task.settings.closing_rules) closing_rules_.push_back(add(true, rule));
  for (const stored::Mark& mark : task.settings.marks)
    marks_.push_back({add(false, mark.opening), add(false, mark.closing)});

  const auto entry = [&](Mark mark) { return task.seeds[mark.closing].id; };
  // A mark that seldom ends a sentence is no better there than none.
  const auto ends_sentences = [&](Mark mark) {
    return mark.opening == kNone &&
           task.counts.final_uses(entry(mark)) > task.counts.inner_uses(entry(mark));
  };
  std::ranges::copy_if(marks_, std::back_inserter(final_marks_), ends_sentences);
  std::ranges::stable_sort(marks_, std::greater(),
                           [&](Mark mark) { return task.counts.inner_uses(entry(mark)); });
  std::ranges::stable_sort(final_marks_, std::greater(),
                           [&](Mark mark) { return task.counts.final_uses(entry(mark)); });
}

// Returns kNone if the daughters do not unify with the rule.
Realizer::BuiltId Realizer::make(SeedId seed, BuiltId left, BuiltId right, bool is_mark) {
  const auto [known, is_new] = made_.try_emplace(mix(mix(seed, left), right), kNone);
  if (!is_new) return known->second;
  const Seed& own = task_.seeds[seed];
  Built phrase{seed, left, right, {}, {}, true};
  if (own.is_rule) {
    const Built &first = phrases_[left], *second = right == kNone ? nullptr : &phrases_[right];
    if (!first.sign || (second && !second->sign)) return kNone;
    phrase.sign =
        task_.workspace.keep(task_.apply(seed, first.sign, second ? second->sign : Graph()));
    phrase.summary = !is_mark ? task_.counts.summarize(own.id, first.summary,
                                                       second ? &second->summary : nullptr)
                     : contains(opening_rules_, seed) ? second->summary
                                                      : first.summary;
    phrase.is_word = phrase.summary.is_lexical;
  } else {
    phrase.sign = task_.graph(seed);
    phrase.summary = task_.counts.summarize(own.id, own.initial);
  }
  if (!phrase.sign) return kNone;
  phrases_.push_back(phrase);
  return known->second = size32(phrases_) - 1;
}

bool Realizer::is_final(SeedId mark) const {
  return std::ranges::find(final_marks_, mark, &Mark::closing) != final_marks_.end();
}

bool Realizer::is_inner(SeedId mark) const {
  const auto found = std::ranges::find(marks_, mark, &Mark::closing);
  return found != marks_.end() && found->opening == kNone && !is_final(mark);
}

// A mark attaches to the first or the last word, and the phrases above that word are made again.
Realizer::BuiltId Realizer::attach(BuiltId id, SeedId mark, bool at_end) {
  const Built phrase = phrases_[id];
  // A final mark takes the place of a comma.
  const bool is_replaced = at_end && phrase.is_word && phrase.right != kNone && is_final(mark) &&
                           contains(closing_rules_, phrase.seed) &&
                           is_inner(phrases_[phrase.right].seed);
  if (is_replaced) return attach(phrase.left, mark, true);
  if (phrase.is_word) {
    const BuiltId word = make(mark, kNone, kNone);
    for (const SeedId rule : word == kNone ? Span<SeedId>()
                             : at_end      ? closing_rules_
                                           : opening_rules_) {
      const BuiltId made = at_end ? make(rule, id, word, true) : make(rule, word, id, true);
      if (made != kNone) return made;
    }
    return kNone;
  }
  const bool goes_right = at_end && phrase.right != kNone;
  const BuiltId below = attach(goes_right ? phrase.right : phrase.left, mark, at_end);
  if (below == kNone) return kNone;
  return goes_right ? make(phrase.seed, phrase.left, below)
                    : make(phrase.seed, below, phrase.right);
}

Realizer::BuiltId Realizer::marked(BuiltId phrase, const Mark& mark) {
  if (mark.opening != kNone) phrase = attach(phrase, mark.opening, false);
  return phrase == kNone ? kNone : attach(phrase, mark.closing, true);
}

Realizer::BuiltId Realizer::punctuate(SeedId seed, BuiltId left, BuiltId right) {
  if (marks_.empty() || left == kNone) return make(seed, left, right);
  const auto with = [&](BuiltId first, BuiltId second) {
    return first == kNone || (second == kNone) != (right == kNone) ? kNone
                                                                   : make(seed, first, second);
  };
  // The marks that may end the left daughter, and no mark at all, the likeliest first.
  std::vector<std::pair<float, const Mark*>> choices{{1.0F, nullptr}};
  for (const Mark& mark : marks_) {
    const float share = right == kNone ? 0
                                       : task_.counts.mark_share(
                                             task_.seeds[seed].id, phrases_[left].summary,
                                             phrases_[right].summary, task_.seeds[mark.closing].id);
    choices.emplace_back(share, &mark);
    choices[0].first -= share;
  }
  std::ranges::stable_sort(choices, std::greater(),
                           [](const auto& choice) { return choice.first; });
  std::vector<BuiltId> lefts;
  for (const auto& [share, mark] : choices) {
    if (mark && share == 0 && right != kNone) break;
    const BuiltId made = with(lefts.emplace_back(mark ? marked(left, *mark) : left), right);
    if (made != kNone) return made;
  }
  for (const Mark& mark : right == kNone ? Span<Mark>() : marks_) {
    if (const BuiltId made = with(marked(left, mark), right); made != kNone) return made;
    const BuiltId second = marked(right, mark);
    for (const BuiltId first : Span<BuiltId>(lefts).first(std::min<std::size_t>(lefts.size(), 2))) {
      if (const BuiltId made = with(first, second); made != kNone) return made;
    }
  }
  return kNone;
}

// With `may_clash`, a phrase that does not unify is kept with no sign.
Realizer::BuiltId Realizer::build(const Tree& tree, bool may_clash) {
  std::vector<BuiltId> built;
  for (const Step& step : tree) {
    const SeedId seed = step.is_leaf() ? step.item : step.rule;
    const BuiltId left = step.is_leaf() ? kNone : built[step.left];
    const BuiltId right = step.is_binary() ? built[step.right] : kNone;
    if (built.emplace_back(punctuate(seed, left, right)) != kNone) continue;
    if (!may_clash) return kNone;
    built.back() = size32(phrases_);
    phrases_.push_back({seed, left, right, {}, {}, false});
  }
  return built.back();
}

// Returns how many daughters it gives its mother. A partial phrase gives all of its own.
u32 Realizer::list(BuiltId id, Realization& out) const {
  if (id == kNone) return 0;
  const Built& phrase = phrases_[id];
  const Seed& seed = task_.seeds[phrase.seed];
  u32 daughters = list(phrase.left, out);
  daughters += list(phrase.right, out);
  if (seed.is_rule && task_.grammar.rules[seed.id].builds_partial()) return daughters;
  out.nodes.emplace_back(seed.id, daughters, phrase.seed);
  return 1;
}

std::optional<Realization> Realizer::sentence(const Tree& tree) {
  const BuiltId bare = build(tree, false);
  if (bare == kNone) return std::nullopt;
  // The marks are tried at the end, the likeliest first, and then none.
  std::vector<std::pair<float, const Mark*>> endings;
  const auto cost_of = [&](EntryId mark) {
    return final_marks_.empty() ? 0 : task_.counts.final_cost(phrases_[bare].summary, mark);
  };
  for (const Mark& mark : final_marks_)
    endings.emplace_back(cost_of(task_.seeds[mark.closing].id), &mark);
  std::ranges::stable_sort(endings, {}, [](const auto& ending) { return ending.first; });
  endings.emplace_back(cost_of(kNone), nullptr);
  Realization found;
  BuiltId best = kNone;
  std::pair<Match, RootId> best_fit{Match::kOther, 0};
  Ref sign = kNone;
  for (const auto& [cost, mark] : endings) {
    const BuiltId whole = mark ? marked(bare, *mark) : bare;
    const RootId root = whole == kNone ? kNone : task_.root(phrases_[whole].sign, sign);
    if (root == kNone) continue;
    const std::pair fit{task_.skolems.compare(sign), root};
    if (fit < best_fit) std::tie(best, best_fit, found.cost) = std::tuple(whole, fit, cost);
    if (fit.first != Match::kOtherProperties) break;
  }
  if (best == kNone) return std::nullopt;
  task_.root(phrases_[best].sign, sign);

  list(best, found);
  found.root = task_.roots[best_fit.second].name;
  found.has_properties = best_fit.first == Match::kSame;
  VariableTexts texts;
  MrsWriter mrs(task_.semantics, task_.workspace.unifier, texts);
  mrs.add_sign(sign, {});
  found.mrs = mrs.finish(/*is_licensed=*/true);
  return found;
}

Realization Realizer::piece(const Tree& tree) {
  Realization found;
  list(build(tree, true), found);
  return found;
}

}  // namespace headway
