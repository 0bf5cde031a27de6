#include "headway/guide/feature_forest.h"

namespace headway {
namespace {

constexpr double kImpossible = -std::numeric_limits<double>::infinity();

double log_add(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == kImpossible ? a : a + std::log1p(std::exp(b - a));
}

// The features tell only words apart, and not their supertags.
u64 word_key(const Lexeme& lexeme) { return u64{lexeme.position} << 32 | lexeme.word; }

}  // namespace

FeatureForest::Dependency FeatureForest::describe(Key label, const Lexeme& head,
                                                  const Lexeme* dependent) {
  const Lexeme other = dependent ? *dependent : Lexeme{.position = head.position};
  const Key distance =
      bucket(std::max(head.position, other.position) - std::min(head.position, other.position));
  Dependency made{dependent ? other.position : kNone, {}};
  u32 at = 0;
  for (const Key words :
       {key(head.word, other.word), key(head.word, other.tag), key(head.tag, other.word),
        key(head.tag, other.tag), head.word, other.word, Key{0}}) {
    for (const Key context : {label, key(label, distance)})
      made.features[at] = key(at + 1, words, context), ++at;
  }
  return made;
}

FeatureForest::FeatureForest(const Guide& guide, Span<u32> gold_branches) {
  struct Part {
    const Lexeme* head;
    NodeId node;
  };
  struct Made {
    const Lexeme* head;
    Branch branch;
    u32 dependency;
  };
  Memo known;
  const auto join = [&](u32 number, const Lexeme* left, const Lexeme* right) {
    const Guide::Action& action = guide.actions[number];
    const Lexeme *head = action.head == 0 ? left : right, *other = action.head ? left : right;
    // The head of the sentence depends on its root.
    if (guide.forest.branches[number].rule == kAccept) other = head;
    const u64 pair = mix(mix(word_key(*head), action.label), other ? word_key(*other) : 0);
    if (known.find(pair) == Memo::kAbsent) {
      known.insert(pair, size32(dependencies_));
      dependencies_.push_back(describe(action.label, *head, other));
    }
    return std::pair(head, known.find(pair));
  };

  std::vector<std::vector<Part>> parts(guide.forest.nodes.size());
  std::vector<const Lexeme*> gold_heads(parts.size());
  const std::vector<Part> no_daughter{{nullptr, kNone}};
  std::vector<Made> made;
  for (NodeId node = 0; node < parts.size(); ++node) {
    const Forest::Node& old = guide.forest.nodes[node];
    made.clear();
    for (u32 number = old.first_branch; number < old.end_branch; ++number) {
      const Branch& branch = guide.forest.branches[number];
      const bool is_gold = contains(gold_branches, number);
      if (branch.is_leaf()) {
        const Lexeme* word = &guide.lexemes[guide.actions[number].lexeme];
        if (is_gold) gold_heads[node] = word;
        if (is_gold || gold_branches.empty()) made.push_back({word, branch, kNone});
        continue;
      }
      for (const Part& left : parts[branch.left]) {
        for (const Part& right : branch.right == kNone ? no_daughter : parts[branch.right]) {
          const auto [head, dependency] = join(number, left.head, right.head);
          made.push_back({head, {{branch.rule, left.node, right.node, branch.forced}}, dependency});
        }
      }
      if (!is_gold) continue;
      const auto* right = branch.right == kNone ? nullptr : gold_heads[branch.right];
      std::tie(gold_heads[node], gold_.emplace_back()) =
          join(number, gold_heads[branch.left], right);
    }
    const auto head_of = [&](const Made& m) {
      return node == guide.forest.goal() ? 0 : word_key(*m.head);
    };
    std::ranges::stable_sort(made, {}, head_of);
    for (std::size_t at = 0; at < made.size(); ++at) {
      if (at == 0 || head_of(made[at]) != head_of(made[at - 1])) {
        parts[node].push_back({made[at].head, size32(forest.nodes)});
        forest.nodes.push_back({old.start, old.end, old.symbol, size32(forest.branches), 0});
      }
      forest.branches.push_back(made[at].branch);
      made_by_.push_back(made[at].dependency);
      forest.nodes.back().end_branch = size32(forest.branches);
    }
  }
}

template <class Weight>
std::vector<double> FeatureForest::scores(Weight weight) const {
  std::vector<double> sums(dependencies_.size());
  for (std::size_t at = 0; at < sums.size(); ++at) {
    for (const Key feature : dependencies_[at].features) sums[at] += weight(feature);
  }
  return sums;
}

void FeatureForest::normalize_each_word(std::vector<double>& scores) const {
  std::vector<double> totals;
  for (std::size_t at = 0; at < scores.size(); ++at) {
    const u32 word = dependencies_[at].dependent;
    if (word == kNone) continue;
    if (word >= totals.size()) totals.resize(word + 1, kImpossible);
    totals[word] = log_add(totals[word], scores[at]);
  }
  for (std::size_t at = 0; at < scores.size(); ++at) {
    const u32 word = dependencies_[at].dependent;
    scores[at] = word == kNone ? 0 : scores[at] - totals[word];
  }
}

template <class Score>
std::vector<double> FeatureForest::inside(Score score) const {
  std::vector<double> sums(forest.nodes.size(), kImpossible);
  for (NodeId node = 0; node < sums.size(); ++node) {
    for (u32 at = forest.nodes[node].first_branch; at < forest.nodes[node].end_branch; ++at) {
      const Branch& branch = forest.branches[at];
      const double left = branch.is_leaf() ? 0 : sums[branch.left];
      const double right = branch.right == kNone ? 0 : sums[branch.right];
      sums[node] = log_add(sums[node], score(at) + left + right);
    }
  }
  return sums;
}

// The outside pass hands each node's probability down to its branches.
double FeatureForest::expect(Span<double> scores, std::span<double> counts) const {
  const std::vector<double> sums =
      inside([&](u32 at) { return made_by_[at] == kNone ? 0 : scores[made_by_[at]]; });
  std::vector<double> shares(sums.size());
  shares.back() = 1;
  for (NodeId node = size32(sums); node-- > 0;) {
    for (u32 at = forest.nodes[node].first_branch; at < forest.nodes[node].end_branch; ++at) {
      const Branch& branch = forest.branches[at];
      if (branch.is_leaf() || shares[node] == 0) continue;
      const double below = sums[branch.left] + (branch.right == kNone ? 0 : sums[branch.right]);
      const double share = shares[node] * std::exp(scores[made_by_[at]] + below - sums[node]);
      counts[made_by_[at]] += share;
      shares[branch.left] += share;
      if (branch.right != kNone) shares[branch.right] += share;
    }
  }
  return sums.back();
}

double FeatureForest::add_gradient(Span<double> weights, Semantic model,
                                   std::span<double> gradient) const {
  const std::size_t mask = weights.size() - 1;
  std::vector<double> own = scores([&](Key feature) { return weights[feature & mask]; });
  std::vector<double> counts(own.size());
  double loss = 0;
  if (model == Semantic::kWhole) {
    loss = expect(own, counts);
  } else {
    normalize_each_word(own);
    // A unary rule comes out certain, so it counts where the gold tree has it.
    for (const u32 right : gold_) counts[right] += dependencies_[right].dependent == kNone;
    for (std::size_t at = 0; at < own.size(); ++at) {
      if (dependencies_[at].dependent != kNone) counts[at] = std::exp(own[at]);
    }
  }
  for (const u32 right : gold_) loss -= own[right], counts[right] -= 1;
  for (std::size_t at = 0; at < counts.size(); ++at) {
    if (counts[at] == 0) continue;
    for (const Key feature : dependencies_[at].features) gradient[feature & mask] += counts[at];
  }
  return loss;
}

void FeatureForest::price(const Weights& weights, Semantic model, Span<float> supertags) {
  std::vector<double> own = scores([&](Key feature) {
    return model == Semantic::kIgnored || !weights ? 0 : weights.score({&feature, 1}, 0);
  });
  if (model == Semantic::kIndependent) normalize_each_word(own);
  for (std::size_t at = 0; at < made_by_.size(); ++at) {
    Branch& branch = forest.branches[at];
    if (branch.is_leaf()) {
      branch.cost = -supertags[branch.item];
      continue;
    }
    // Ties are broken by a hash. The forest's own order would break them by the rule costs, which
    // these models are meant not to see.
    const Key chance = dependencies_[made_by_[at]].features[1] % 64;
    branch.cost = static_cast<float>(1e-5 * chance - own[made_by_[at]]);
  }
}

double FeatureForest::log_normalizer(const Tree& tree) const {
  const std::vector<ItemId> items = fringe(tree);
  const auto score = [&](u32 at) {
    const Branch& branch = forest.branches[at];
    return !branch.is_leaf() ? -branch.cost : contains(items, branch.item) ? 0 : kImpossible;
  };
  return inside(score).back();
}

}  // namespace headway
