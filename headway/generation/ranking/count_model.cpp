#include "headway/generation/ranking/count_model.h"

namespace headway {

namespace {

using enum CountModel::Kind;
using Kind = CountModel::Kind;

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

float CountModel::cost(Kind kind, Key a, Key b) const {
  const auto [weight, smoothing] = weight_and_smoothing(kind);
  const float expected =
      counts_[event(kind, a, kAny)] * counts_[event(kind, kAny, b)] / (counts_[event(kind)] + 1);
  return weight * std::log((expected + smoothing) / (counts_[event(kind, a, b)] + smoothing));
}

float CountModel::label_prior(Key label) const {
  return std::log(counts_[event(kNodes)] / (counts_[event(kLabel, label)] + kUnseenLabel));
}

Summary CountModel::summarize(EntryId entry, char32_t initial) const {
  const Summary::Word word{forms_[entry], keys_.types[grammar_.entry_types[entry]]};
  return {word.supertag, word, word, word, initial};
}

Summary CountModel::summarize(RuleId rule, const Summary& left, const Summary* right) const {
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

float CountModel::entry_cost(EntryId entry) const {
  if (!counts_) return 0;
  return std::log(counts_[event(kNodes)] /
                  (counts_[event(kEntry, keys_.entries[entry])] + kUnseenEntry));
}

float CountModel::lexical_rule_cost(RuleId rule, const Summary& daughter) const {
  if (!counts_) return 0;
  const float uses = counts_[event(kLexicalRule, rule_key(rule))];
  if (uses == 0) return std::log(counts_[event(kNodes)]);
  const float after =
      counts_[event(kLabel, key(daughter.label, rule_key(rule)))] + uses / counts_[event(kNodes)];
  return std::max(0.0F, std::log((counts_[event(kLabel, daughter.label)] + 1) / after));
}

float CountModel::rule_cost(RuleId rule) const { return counts_ ? label_prior(rule_key(rule)) : 0; }

// The labels' own counts are the expectation here. They include the words that only went on to
// take a lexical rule, so that such a word is dear as a daughter.
float CountModel::label_cost(RuleId rule, u32 place, Key label) const {
  if (!counts_) return 0;
  const float smoothing = weight_and_smoothing(kLabelInSlot).second;
  const float expected = counts_[event(kLabel, rule_key(rule))] * counts_[event(kLabel, label)] /
                         counts_[event(kNodes)];
  const float seen = counts_[event(kLabelInSlot, key(rule_key(rule), place), label)];
  // Where little is expected, one sighting is still worth much.
  return std::log((expected + 1e-4F) / (seen + smoothing * std::min(1.0F, expected + 1e-4F)));
}

float CountModel::daughter_cost(RuleId rule, u32 place, const Summary& daughter) const {
  if (!counts_) return 0;
  const Key slot = key(rule_key(rule), place);
  float sum = daughter.is_lexical ? 0 : cost(kSupertagInSlot, slot, daughter.head.supertag);
  // What a word says of its slot counts once, where its own phrase ends.
  if (place != grammar_.rules[rule].head || grammar_.rules[rule].arity == 1) {
    sum += cost(kWordInSlot, slot, daughter.head.form);
    if (!daughter.is_lexical) sum += cost(kLengthInSlot, slot, bucket(daughter.words));
  }
  return sum;
}

float CountModel::pair_cost(RuleId rule, const Summary& left, const Summary& right) const {
  if (!counts_) return 0;
  const Key own = rule_key(rule);
  // The order of two dependents shows in the outer one, and in the edge of the phrase beside it.
  const bool is_head_first = grammar_.rules[rule].head == 0;
  const Summary &head = is_head_first ? left : right, &other = is_head_first ? right : left;
  const Key beside = key(own, head.label, (is_head_first ? head.last : head.first).supertag);
  return cost(kSisters, key(own, left.label), right.label) +
         cost(kHeads, key(own, left.head.supertag), right.head.form) +
         cost(kWords, left.last.form, right.first.form) +
         // As in "the law that" and "the lawyer who".
         (right.is_lexical ? 0 : cost(kHeadAndNext, key(own, left.head.form), right.first.form)) +
         cost(kSupertags, left.last.supertag, right.first.supertag) +
         cost(kInitials, left.last.form, right.initial + 1) +
         cost(kOrder, beside, other.head.form) +
         cost(kLengths, key(own, bucket(left.words)), bucket(right.words));
}

float CountModel::root_cost(const Summary& top) const {
  if (!counts_) return 0;
  const float as_root =
      std::log(counts_[event(kRoot)] / (counts_[event(kRoot, top.label)] + kUnseenLabel));
  return as_root - label_prior(top.label) + cost(kFirstWord, true, top.first.form);
}

// The estimate from the rule and both labels backs off to that from the rule alone.
float CountModel::mark_share(RuleId rule, const Summary& left, const Summary& right,
                             EntryId mark) const {
  constexpr float kBackoff = 5;
  float share = 0;
  for (const Key context : {rule_key(rule), key(rule_key(rule), left.label, right.head.supertag)}) {
    share = (counts_[event(kMark, context, keys_.entries[mark])] + kBackoff * share) /
            (counts_[event(kMark, context)] + kBackoff);
  }
  return share;
}

std::array<Key, 3> CountModel::final_contexts(const Summary& top) {
  return {kAtTheEnd, top.label, key(top.label, top.first.supertag)};
}

// Only how much worse a mark is than the usual counts, since all sentences have some ending.
float CountModel::final_cost(const Summary& top, EntryId mark) const {
  constexpr float kBackoff = 2, kUsualShare = 0.3F, kWeight = 1.5F;
  float share = 0.01F;
  for (const Key context : final_contexts(top)) {
    const u64 ending = event(kFinalMark, context, mark == kNone ? kAtTheEnd : keys_.entries[mark]);
    share = (counts_[ending] + kBackoff * share) / (counts_[event(kFinalMark, context)] + kBackoff);
  }
  return kWeight * std::max(0.0F, std::log(kUsualShare / share));
}

float CountModel::final_uses(EntryId mark) const {
  return counts_[event(kMark, kAtTheEnd, keys_.entries[mark])];
}

float CountModel::inner_uses(EntryId mark) const {
  return counts_[event(kMark, kAny, keys_.entries[mark])];
}

// Counts the entries and the marks. Punctuation is added after the search, so here it is no part of
// a tree.
class CountModel::Counter {
 public:
  explicit Counter(const CountModel& model) : model_(model) {}

  void add(Span<GoldStep> tree) {
    stack_.clear();
    for (const auto& [id, daughters] : tree) {
      if (daughters == 0) {
        stack_.push_back({model_.summarize(id, 0), id});
        continue;
      }
      // The steps of a longer rule come just before it.
      for (u32 step = 0; step < std::max(daughters - 1, 1U); ++step)
        reduce(id + step + 2 - std::max(daughters, 2U), stack_.size() - daughters + step);
    }
    const Summary& top = use(stack_.back());
    const EntryId mark = stack_.back().mark;
    if (mark != kNone) ++counts[event(kMark, kAtTheEnd, model_.keys_.entries[mark])];
    for (const Key context : final_contexts(top)) {
      ++counts[event(kFinalMark, context)];
      ++counts[event(kFinalMark, context, mark == kNone ? kAtTheEnd : model_.keys_.entries[mark])];
    }
  }

  std::unordered_map<u64, u32> counts;

 private:
  struct Node {
    Summary summary;
    EntryId entry = kNone;  // Of a bare entry.
    EntryId mark = kNone;   // The punctuation at its end.
  };

  // A node is counted when it becomes a daughter, which a punctuation mark never does.
  const Summary& use(const Node& node) {
    ++counts[event(kNodes)];
    if (node.entry != kNone) ++counts[event(kEntry, model_.keys_.entries[node.entry])];
    return node.summary;
  }

  void reduce(RuleId rule, std::size_t first) {
    const Rule& own = model_.grammar_.rules[rule];
    Node& left = stack_[first];
    const Node right = own.arity == 2 ? stack_[first + 1] : Node();
    if (own.arity == 2) stack_.erase(stack_.begin() + static_cast<std::ptrdiff_t>(first) + 1);
    if (contains(model_.settings_.closing_rules, rule)) {
      left.mark = right.entry;
      return;
    }
    if (contains(model_.settings_.opening_rules, rule)) {
      left = right;
      return;
    }
    use(left);
    if (own.arity == 2) count_pair(rule, left, right);
    left = {model_.summarize(rule, left.summary, own.arity == 2 ? &right.summary : nullptr), kNone,
            own.arity == 2 ? right.mark : left.mark};
  }

  void count_pair(RuleId rule, const Node& left, const Node& right) {
    use(right);
    const Key own = model_.rule_key(rule);
    for (const Key context :
         {kAny, own, key(own, left.summary.label, right.summary.head.supertag)}) {
      ++counts[event(kMark, context)];
      if (left.mark != kNone) ++counts[event(kMark, context, model_.keys_.entries[left.mark])];
    }
  }

  const CountModel& model_;
  std::vector<Node> stack_;
};

std::vector<u32> CountModel::count(const std::vector<std::vector<GoldStep>>& trees) const {
  Counter counter(*this);
  for (const std::vector<GoldStep>& tree : trees) counter.add(tree);
  return Counts::store(counter.counts);
}

}  // namespace headway
