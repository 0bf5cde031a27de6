#include "headway/learning/chooser.h"

#include <numeric>
#include <utility>

#include "headway/learning/dense.h"

namespace headway {
namespace {

constexpr u32 kDimensions = Chooser::kWidth;
// In training, one feature of a context in so many is left out.
constexpr u32 kDropOneIn = 8;
constexpr float kFirstValues = 0.1F, kFirstSquare = 0.02F, kNegligibleError = 0.003F;

// A written choice is whether it is exclusive, its count of candidates, and then runs of features:
// the context, and each candidate. A run starts with twice its length, plus one if it is right.
Span<u32> take_run(const u32*& at) {
  const Span<u32> run(at + 1, *at / 2);
  at += 1 + run.size();
  return run;
}

template <class Visit>
void each_run(Span<u32> example, Visit visit) {
  for (const u32* at = example.data(); at != example.data() + example.size();) {
    const u32* header = std::exchange(at, at + 2);
    for (u32 run = 0; run <= header[1]; ++run) {
      const bool is_right = *at % 2;
      visit(run == 0 ? Span<u32>(header, 2) : Span<u32>(), take_run(at), is_right);
    }
  }
}

// Turns scores into negative log probabilities.
void to_surprisals(bool is_exclusive, std::span<float> scores) {
  if (is_exclusive) normalize(scores);
  for (float& score : scores)
    score = is_exclusive ? -score : std::max(-score, 0.0F) + std::log1p(std::exp(-std::abs(score)));
}

}  // namespace

void Choice::write(Span<u32> right, std::vector<u32>& out) const {
  out.insert(out.end(), {is_exclusive, size32(ends), 2 * size32(context)});
  out.insert(out.end(), context.begin(), context.end());
  for (u32 candidate = 0, start = 0; candidate < ends.size(); start = ends[candidate++]) {
    out.push_back(2 * (ends[candidate] - start) + contains(right, candidate));
    out.insert(out.end(), features.begin() + start, features.begin() + ends[candidate]);
  }
}

Chooser::Chooser(const stored::Chooser& given) : vectors_(given.vectors), scale_(given.scale) {
  if (vectors_.size() != given.keys.size() * kWidth)
    throw FormatError("a chooser's vectors do not fit its features");
  rows_.reserve(given.keys.size());
  for (u32 row = 0; row < given.keys.size(); ++row) rows_.insert(given.keys[row], row);
}

void Chooser::add_up(Span<Key> features, std::span<int, kWidth> sums) const {
  std::ranges::fill(sums, 0);
  for (const Key feature : features) {
    const u32 row = rows_.find(feature);
    if (row == Memo::kAbsent) continue;
    const std::int8_t* __restrict vector = &vectors_[std::size_t{row} * kWidth];
    for (u32 at = 0; at < kWidth; ++at) sums[at] += vector[at];
  }
}

HEADWAY_VECTORIZED void Chooser::costs(const Choice& choice, std::vector<float>& out) const {
  for (const Key feature : choice.context) rows_.expect(feature);
  std::array<int, kWidth> context, own;
  add_up(choice.context, context);
  for (int& value : context) value = std::max(value, 0);
  out.clear();
  for (u32 start = 0; const u32 end : choice.ends) {
    add_up(Span<Key>(choice.features).subspan(start, end - start), own);
    const auto score = std::inner_product(own.begin(), own.end(), context.begin(), std::int64_t{0});
    out.push_back(scale_ * scale_ * static_cast<float>(score));
    start = end;
  }
  to_surprisals(choice.is_exclusive, out);
}

void ChooserTraining::start(u32 most_features, u32 least_count) {
  // A feature counts once for each example, however many of its choices have it.
  struct Tally {
    Key key;
    u32 count, last_example;
  };
  Memo index;
  std::vector<Tally> tallies;
  for (u32 number = 0; number < examples_.size(); ++number) {
    each_run(examples_[number], [&](Span<u32>, Span<Key> run, bool) {
      for (const Key feature : run) {
        Tally& tally = tallies[index.recall(feature, [&] {
          tallies.push_back({feature, 0, kNone});
          return size32(tallies) - 1;
        })];
        tally.count += std::exchange(tally.last_example, number) != number;
      }
    });
  }
  std::ranges::stable_sort(tallies, std::greater(), &Tally::count);
  index.clear();
  for (const Tally& tally : tallies) {
    if (tally.count < least_count || keys.size() == most_features) break;
    index.insert(tally.key, size32(keys));
    keys.push_back(tally.key);
  }

  // From now on the examples have the numbers of rows, and no features without one.
  std::vector<u32> rows;
  for (std::vector<u32>& example : examples_) {
    rows.clear();
    each_run(example, [&](Span<u32> header, Span<Key> run, bool is_right) {
      rows.insert(rows.end(), header.begin(), header.end());
      const std::size_t length_at = rows.size();
      rows.push_back(is_right);
      for (const Key feature : run) {
        if (const u32 row = index.find(feature); row != Memo::kAbsent) {
          rows.push_back(row);
          rows[length_at] += 2;
        }
      }
    });
    example.assign(rows.begin(), rows.end());
  }
  // Rare features start near zero, so that they add little noise until they have been learnt.
  for (u32 row = 0; row < keys.size(); ++row) {
    const float most = kFirstValues * std::min(1.0F, 100.0F * tallies[row].count / size());
    for (u32 at = 0; at < kDimensions; ++at)
      vectors.push_back(most * (static_cast<float>(random_() % 2001) / 1000 - 1));
  }
  squares_.assign(keys.size(), kFirstSquare);
}

double ChooserTraining::learn(Span<u32> numbers, float rate) {
  double loss = 0;
  for (const u32 number : numbers) {
    const std::vector<u32>& example = examples_.at(number);
    for (const u32* at = example.data(); at != example.data() + example.size();)
      loss += learn_choice(at, rate);
  }
  return loss;
}

void ChooserTraining::step(Span<u32> rows, const Vector& gradient, float rate) {
  const float square =
      std::inner_product(gradient.begin(), gradient.end(), gradient.begin(), 0.0F) / kDimensions;
  for (const u32 row : rows) {
    const float size = rate / std::sqrt(squares_[row] += square);
    float* __restrict vector = &vectors[std::size_t{row} * kDimensions];
    for (u32 at = 0; at < kDimensions; ++at) vector[at] -= size * gradient[at];
  }
}

HEADWAY_VECTORIZED double ChooserTraining::learn_choice(const u32*& at, float rate) {
  const auto sum_of = [&](Span<u32> rows) {
    Vector sum{};
    for (const u32 row : rows) {
      for (u32 i = 0; i < kDimensions; ++i) sum[i] += vectors[std::size_t{row} * kDimensions + i];
    }
    return sum;
  };
  const bool is_exclusive = *at++;
  const u32 count = *at++;
  kept_.clear();
  std::ranges::copy_if(take_run(at), std::back_inserter(kept_),
                       [&](u32) { return random_() % kDropOneIn != 0; });
  Vector context = sum_of(kept_);
  for (float& value : context) value = std::max(value, 0.0F) * kDropOneIn / (kDropOneIn - 1);

  const u32* first = at;
  candidates_.clear(), scores_.clear();
  for (u32 candidate = 0; candidate < count; ++candidate) {
    const Vector& own = candidates_.emplace_back(sum_of(take_run(at)));
    std::array<float, 8> lanes{};  // Separate sums, which a processor can add at once.
    for (u32 i = 0; i < kDimensions; i += 8) {
      for (u32 lane = 0; lane < 8; ++lane) lanes[lane] += own[i + lane] * context[i + lane];
    }
    scores_.push_back(std::accumulate(lanes.begin(), lanes.end(), 0.0F));
  }
  to_surprisals(is_exclusive, scores_);

  double loss = 0;
  Vector back{}, forward;
  bool has_error = false;
  for (u32 candidate = 0; candidate < count; ++candidate) {
    const bool is_right = *first % 2;
    const Span<u32> rows = take_run(first);
    const float probability = std::exp(-scores_[candidate]), error = probability - is_right;
    loss += is_right ? scores_[candidate] : is_exclusive ? 0 : -std::log(1.000001F - probability);
    if (std::abs(error) < kNegligibleError) continue;
    has_error = true;
    for (u32 i = 0; i < kDimensions; ++i) {
      back[i] += context[i] > 0 ? error * candidates_[candidate][i] : 0;
      forward[i] = error * context[i];
    }
    step(rows, forward, rate);
  }
  if (has_error) step(kept_, back, rate);
  return loss;
}

}  // namespace headway
