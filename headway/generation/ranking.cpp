#include "headway/generation/ranking.h"

#include <unordered_set>

namespace headway {

namespace {

using enum Ranking::Kind;
using Kind = Ranking::Kind;

// How much each kind of association counts, and what is added to both its count and its
// expectation. They overlap, so most count for less than one.
constexpr std::pair<float, float> weight_and_smoothing(Kind kind) {
  switch (kind) {
    case kLabelInSlot:
    case kRoot:
      return {1.0F, 0.3F};
    case kWords:
      return {0.7F, 1.0F};
    case kInitials:
      return {0.5F, 3.0F};
    case kSupertags:
      return {0.4F, 1.0F};
    case kWordInSlot:
    case kHeads:
    case kHeadAndNext:
      return {0.3F, 1.5F};
    default:
      return {0.25F, 1.0F};
  }
}

constexpr u64 event(Kind kind, Key a = 0, Key b = 0) {
  return mix(mix(mix(static_cast<u32>(kind), 1), a), b);
}
// Stands for any value on one side of an association.
constexpr Key kAny = 0;
// Stands for the rule, where a mark ends the sentence.
constexpr Key kAtTheEnd = 1;
// What an entry or a label counts as, if training never met it.
constexpr float kUnseenEntry = 0.2F, kUnseenLabel = 0.05F;

}  // namespace

struct Ranking::Association {
  Kind kind;
  Key a, b;
};

float Ranking::cost(const Association& pair) const {
  const auto [kind, a, b] = pair;
  const auto [weight, smoothing] = weight_and_smoothing(kind);
  const float expected =
      counts_[event(kind, a, kAny)] * counts_[event(kind, kAny, b)] / (counts_[event(kind)] + 1);
  return weight * std::log((expected + smoothing) / (counts_[event(kind, a, b)] + smoothing));
}

float Ranking::label_prior(Key label) const {
  return std::log(counts_[event(kNodes)] / (counts_[event(kLabel, label)] + kUnseenLabel));
}

Summary Ranking::summarize(EntryId entry, char32_t initial) const {
  const Summary::Word word{forms_[entry], keys_.types[grammar_.entry_types[entry]]};
  return {word.supertag, word, word, word, initial};
}

Summary Ranking::summarize(RuleId rule, const Summary& left, const Summary* right) const {
  Summary made = left;
  if (grammar_.rules[rule].is_lexical) {
    made.label = made.head.supertag = key(left.label, rule_key(rule));
    if (grammar_.rules[rule].changes_spelling) made.head.form = key(left.head.form, rule_key(rule));
    made.first = made.last = made.head;
    return made;
  }
  made.label = rule_key(rule);
  made.is_lexical = false;
  if (right) {
    if (grammar_.rules[rule].head == 1) made.head = right->head;
    made.last = right->last;
    made.words += right->words;
  }
  return made;
}

template <class Visit>
void Ranking::each_of_daughter(RuleId rule, u32 place, const Summary& daughter, Visit visit) const {
  const Key slot = key(rule_key(rule), place);
  // What a word says of its slot is counted once, where its own phrase ends.
  if (place != grammar_.rules[rule].head || grammar_.rules[rule].arity == 1) {
    visit({kWordInSlot, slot, daughter.head.form});
    if (!daughter.is_lexical) visit({kLengthInSlot, slot, bucket(daughter.words)});
  }
  if (!daughter.is_lexical) visit({kSupertagInSlot, slot, daughter.head.supertag});
}

template <class Visit>
void Ranking::each_of_pair(RuleId rule, const Summary& left, const Summary& right,
                           Visit visit) const {
  const Key own = rule_key(rule);
  visit({kSisters, key(own, left.label), right.label});
  visit({kHeads, key(own, left.head.supertag), right.head.form});
  visit({kWords, left.last.form, right.first.form});
  // As in "the law that" and "the lawyer who".
  if (!right.is_lexical) visit({kHeadAndNext, key(own, left.head.form), right.first.form});
  visit({kSupertags, left.last.supertag, right.first.supertag});
  visit({kInitials, left.last.form, right.initial + 1});
  // The order of two dependents shows in the outer one, and in the edge of the phrase beside it.
  const bool is_head_first = grammar_.rules[rule].head == 0;
  const Summary &head = is_head_first ? left : right, &other = is_head_first ? right : left;
  visit({kOrder, key(own, head.label, (is_head_first ? head.last : head.first).supertag),
         other.head.form});
  visit({kLengths, key(own, bucket(left.words)), bucket(right.words)});
}

float Ranking::entry_cost(EntryId entry) const {
  if (!counts_) return 0;
  return std::log(counts_[event(kNodes)] /
                  (counts_[event(kEntry, keys_.entries[entry])] + kUnseenEntry));
}

float Ranking::lexical_rule_cost(RuleId rule, const Summary& daughter) const {
  if (!counts_) return 0;
  const float uses = counts_[event(kLexicalRule, rule_key(rule))];
  if (uses == 0) return std::log(counts_[event(kNodes)]);
  const float after =
      counts_[event(kLabel, key(daughter.label, rule_key(rule)))] + uses / counts_[event(kNodes)];
  return std::max(0.0F, std::log((counts_[event(kLabel, daughter.label)] + 1) / after));
}

float Ranking::rule_cost(RuleId rule) const { return counts_ ? label_prior(rule_key(rule)) : 0; }

// The labels' own counts are the expectation here. They include the words that only went on to
// take a lexical rule, so that such a word is dear as a daughter.
float Ranking::label_cost(RuleId rule, u32 place, Key label) const {
  if (!counts_) return 0;
  const float smoothing = weight_and_smoothing(kLabelInSlot).second;
  const float expected = counts_[event(kLabel, rule_key(rule))] * counts_[event(kLabel, label)] /
                         counts_[event(kNodes)];
  const float seen = counts_[event(kLabelInSlot, key(rule_key(rule), place), label)];
  // Where little is expected, one sighting is still worth much.
  return std::log((expected + 1e-4F) / (seen + smoothing * std::min(1.0F, expected + 1e-4F)));
}

Span<Ranking::Slot> Ranking::slots(Key label) const {
  if (!counts_ || counts_[event(kLabel, label)] == 0) label = 0;
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = slots_.try_emplace(label);
  for (RuleId rule = 0; is_new && rule < grammar_.rules.size(); ++rule) {
    for (u32 place = 0; !grammar_.rules[rule].is_lexical && place < grammar_.rules[rule].arity;
         ++place) {
      const float cost = label_cost(rule, place, label);
      known->second.push_back({rule, place, cost, cost + rule_cost(rule)});
    }
  }
  if (is_new) std::ranges::stable_sort(known->second, {}, &Slot::with_prior);
  return known->second;
}

float Ranking::daughter_cost(RuleId rule, u32 place, const Summary& daughter) const {
  float sum = 0;
  if (counts_)
    each_of_daughter(rule, place, daughter, [&](const Association& pair) { sum += cost(pair); });
  return sum;
}

float Ranking::pair_cost(RuleId rule, const Summary& left, const Summary& right) const {
  float sum = 0;
  if (counts_) each_of_pair(rule, left, right, [&](const Association& pair) { sum += cost(pair); });
  return sum;
}

float Ranking::root_cost(const Summary& top) const {
  if (!counts_) return 0;
  const float as_root =
      std::log(counts_[event(kRoot)] / (counts_[event(kRoot, top.label)] + kUnseenLabel));
  return as_root - label_prior(top.label) + cost({kFirstWord, true, top.first.form});
}

// The estimate from the rule and both labels backs off to that from the rule alone.
float Ranking::mark_share(RuleId rule, const Summary& left, const Summary& right,
                          EntryId mark) const {
  constexpr float kBackoff = 5;
  float share = 0;
  for (const Key context : {rule_key(rule), key(rule_key(rule), left.label, right.head.supertag)}) {
    share = (counts_[event(kMark, context, keys_.entries[mark])] + kBackoff * share) /
            (counts_[event(kMark, context)] + kBackoff);
  }
  return share;
}

std::array<Key, 3> Ranking::final_contexts(const Summary& top) {
  return {kAtTheEnd, top.label, key(top.label, top.first.supertag)};
}

// Only how much worse a mark is than the usual counts, since all sentences have some ending.
float Ranking::final_cost(const Summary& top, EntryId mark) const {
  constexpr float kBackoff = 2, kUsualShare = 0.3F, kWeight = 1.5F;
  float share = 0.01F;
  for (const Key context : final_contexts(top)) {
    const u64 ending = event(kFinalMark, context, mark == kNone ? kAtTheEnd : keys_.entries[mark]);
    share = (counts_[ending] + kBackoff * share) / (counts_[event(kFinalMark, context)] + kBackoff);
  }
  return kWeight * std::max(0.0F, std::log(kUsualShare / share));
}

float Ranking::final_uses(EntryId mark) const {
  return counts_[event(kMark, kAtTheEnd, keys_.entries[mark])];
}

float Ranking::inner_uses(EntryId mark) const {
  return counts_[event(kMark, kAny, keys_.entries[mark])];
}

// Punctuation is added after the search, so here it is no part of a tree.
class Ranking::Counter {
 public:
  explicit Counter(const Ranking& ranking) : r_(ranking) {}

  void add(Span<GoldStep> tree) {
    stack_.clear();
    for (const auto& [id, daughters, initial] : tree) {
      if (daughters == 0) {
        stack_.push_back({r_.summarize(id, initial), id});
        continue;
      }
      // The steps of a longer rule come just before it.
      for (u32 step = 0; step < std::max(daughters - 1, 1U); ++step)
        reduce(id + step + 2 - std::max(daughters, 2U), stack_.size() - daughters + step);
    }
    const Summary& top = use(stack_.back());
    for (const Key label : {top.label, kAny}) ++counts[event(kRoot, label)];
    associate({kFirstWord, true, top.first.form});
    const EntryId mark = stack_.back().mark;
    if (mark != kNone) ++counts[event(kMark, kAtTheEnd, r_.keys_.entries[mark])];
    for (const Key context : final_contexts(top)) {
      ++counts[event(kFinalMark, context)];
      ++counts[event(kFinalMark, context, mark == kNone ? kAtTheEnd : r_.keys_.entries[mark])];
    }
  }

  std::unordered_map<u64, u32> counts;
  std::unordered_set<u64> lexicalized;  // The events that are not worth keeping if seen only once.

 private:
  struct Node {
    Summary summary;
    EntryId entry = kNone;  // Of a bare entry.
    EntryId mark = kNone;   // The punctuation at its end.
  };

  // A node is counted when it becomes a daughter, which a punctuation mark never does.
  const Summary& use(const Node& node) {
    ++counts[event(kNodes)];
    ++counts[event(kLabel, node.summary.label)];
    if (node.entry != kNone) ++counts[event(kEntry, r_.keys_.entries[node.entry])];
    return node.summary;
  }

  void associate(const Association& pair) {
    const auto [kind, a, b] = pair;
    for (const u64 each :
         {event(kind, a, b), event(kind, a, kAny), event(kind, kAny, b), event(kind)})
      ++counts[each];
    if (kind == kHeads || kind == kOrder || kind == kHeadAndNext)
      lexicalized.insert(event(kind, a, b));
  }

  void reduce(RuleId rule, std::size_t first) {
    const Rule& own = r_.grammar_.rules[rule];
    Node& left = stack_[first];
    const Node right = own.arity == 2 ? stack_[first + 1] : Node();
    if (own.arity == 2) stack_.erase(stack_.begin() + static_cast<std::ptrdiff_t>(first) + 1);
    if (contains(r_.settings_.closing_rules, rule)) {
      left.mark = right.entry;
      return;
    }
    if (contains(r_.settings_.opening_rules, rule)) {
      left = right;
      return;
    }
    for (u32 place = 0; place < own.arity; ++place) {
      const Summary& daughter = use(place == 0 ? left : right);
      if (own.is_lexical) {
        ++counts[event(kLexicalRule, r_.rule_key(rule))];
        continue;
      }
      ++counts[event(kLabelInSlot, key(r_.rule_key(rule), place), daughter.label)];
      r_.each_of_daughter(rule, place, daughter, [&](const Association& pair) { associate(pair); });
    }
    if (own.arity == 2) count_pair(rule, left, right);
    left = {r_.summarize(rule, left.summary, own.arity == 2 ? &right.summary : nullptr), kNone,
            own.arity == 2 ? right.mark : left.mark};
  }

  void count_pair(RuleId rule, const Node& left, const Node& right) {
    r_.each_of_pair(rule, left.summary, right.summary,
                    [&](const Association& pair) { associate(pair); });
    associate({kFirstWord, 2, right.summary.first.form});
    const Key own = r_.rule_key(rule);
    for (const Key context :
         {kAny, own, key(own, left.summary.label, right.summary.head.supertag)}) {
      ++counts[event(kMark, context)];
      if (left.mark != kNone) ++counts[event(kMark, context, r_.keys_.entries[left.mark])];
    }
  }

  const Ranking& r_;
  std::vector<Node> stack_;
};

std::vector<u32> Ranking::train(const std::vector<std::vector<GoldStep>>& trees) const {
  Counter counter(*this);
  for (const std::vector<GoldStep>& tree : trees) counter.add(tree);
  std::erase_if(counter.counts, [&](const auto& pair) {
    return pair.second == 1 && counter.lexicalized.contains(pair.first);
  });
  return Counts::store(counter.counts);
}

}  // namespace headway
