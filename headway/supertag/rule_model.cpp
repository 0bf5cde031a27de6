#include "headway/supertag/rule_model.h"

#include "headway/learning/vectors.h"

namespace headway {
namespace {

constexpr CostWeights kMaxentWeights{1, 0.5F};
// For a rule or a root that training never met.
constexpr float kUnseenCost = 6;

void vertex_features(const Observation& seen, Vertex vertex, Features& out) {
  const Sentence& s = seen.sentence;
  const std::ptrdiff_t l = seen.last_word(vertex), r = seen.first_word(vertex);
  out.clear();
  FeatureList add(out);
  add(l == r);
  for (const std::ptrdiff_t at : {l - 1, l, r, r + 1}) add(s[at].lower);
  for (const std::ptrdiff_t at : {l - 1, l, r, r + 1}) add(s[at].tag);
  add(s[l].shape, s[r].shape);
  add(s[l].suffixes[2]);
  add(s[r].suffixes[2]);
  add(s[l].lower, s[r].lower);
  add(s[l].lower, s[r].tag);
  add(s[l].tag, s[r].lower);
  add(s[l].tag, s[r].tag);
  add(s[l - 1].tag, s[l].tag);
  add(s[r].tag, s[r + 1].tag);
  add(s[l - 1].tag, s[l].lower);
  add(s[r].lower, s[r + 1].tag);
  add(s[l - 1].tag, s[l].tag, s[r].tag);
  add(s[l].tag, s[r].tag, s[r + 1].tag);
  add(s[l - 2].tag, s[l - 1].tag, s[l].tag);
  add(s[r].tag, s[r + 1].tag, s[r + 2].tag);
  const auto left = s.coarse_tags(l, -1), right = s.coarse_tags(r, 1);
  add(left[0], left[1], left[2], right[0]);
  add(left[0], right[0], right[1], right[2]);
  add(left[0], left[1], left[2], left[3]);
  add(right[0], right[1], right[2], right[3]);
  add(s[s.size() - 1].lower, s[0].coarse);
  add.each(s.bag(&WordKeys::tag, l - 1, -1, 10), s[r].coarse);
  add.each(s.bag(&WordKeys::tag, r + 1, 1, 10), s[r].coarse);
}

template <class Table>
void score_vertex(const Table& weights, const Observation& seen, Vertex vertex, Features& features,
                  std::vector<float>& row) {
  vertex_features(seen, vertex, features);
  weights.score_row(features, row);
}

}  // namespace

RuleModel::RuleModel(const Grammar& grammar, const stored::RuleWeights& given, Span<RuleId> twins)
    : grammar_(grammar), names_(given.rules), twins_(twins) {
  for (RuleId rule = 0; rule < grammar.rules.size(); ++rule) {
    // All the steps of a longer rule share its label.
    const u32 own = names_.find(grammar.rules[grammar.last_step(rule)].name);
    labels_.push_back(own != kNone ? own : std::min(names_.find(U""), names_.size()));
  }
  rarity_ = std::log(std::max(1.0F, static_cast<float>(std::ranges::count(labels_, 0U))));
  const Names roots = given.roots;
  const Span<u32> counts = given.root_counts;
  for (const NamedGraph& root : grammar.roots) {
    const u32 found = roots.find(root.name);
    root_costs_.push_back(found == kNone ? kUnseenCost
                                         : std::log(static_cast<float>(std::ranges::max(counts)) /
                                                    static_cast<float>(counts[found])));
  }
  weights_ = weights_of(given.weights);
}

RuleCosts RuleModel::costs(const Observation& seen) const {
  if (!weights_) return RuleCosts(grammar_, size32(seen.places));
  Features features;
  std::vector<float> row(3 * names_.size());
  return costs(size32(seen.places), kMaxentWeights, [&](Vertex vertex) {
    score_vertex(weights_, seen, vertex, features, row);
    return Span<float>(row);
  });
}

RuleCosts RuleModel::costs(u32 vertices, CostWeights weights,
                           const std::function<Span<float>(u32)>& row_at) const {
  const u32 count = names_.size(), width = count + 1;
  // Three rows for each vertex: a rule's cost for splitting, for beginning and for ending there.
  std::vector<float> parts(std::size_t{3} * width * vertices);
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    const Span<float> scores = row_at(vertex);
    for (std::size_t part = 0; part < 3; ++part) {
      float* const row = &parts[(3 * vertex + part) * width];
      const float free = part == 0 ? greatest(scores.first(count)) : 0;
      const float weight = part == 0 ? weights.split : weights.edge;
      for (std::size_t label = 0; label < count; ++label)
        row[label] = weight * positive_part(free - scores[part * count + label]);
      row[0] += weight * rarity_;
      row[count] = kUnseenCost;
      for (std::size_t at = 0; at < twins_.size(); at += 2) {
        float& cost = row[labels_[twins_[at]]];
        cost = std::min(cost, row[labels_[twins_[at + 1]]]);
      }
    }
  }
  auto spans = [parts, width](Vertex start, Vertex end, std::span<float> row) {
    const float *begins = &parts[(3 * start + 1) * width], *ends = &parts[(3 * end + 2) * width];
    std::transform(begins, begins + width, ends, row.begin(), std::plus());
  };
  RuleCosts costs(grammar_, vertices, labels_, width, 0, std::move(spans));
  costs.roots = root_costs_;
  for (Vertex vertex = 0; vertex < vertices; ++vertex)
    std::copy_n(&parts[3 * vertex * width], width, costs.split_row(vertex).begin());
  return costs;
}

u32 rule_label(const Features& rules, Key rule) {
  const auto own = std::ranges::find(rules, rule);
  if (own != rules.end()) return static_cast<u32>(own - rules.begin());
  return !rules.empty() && rules[0] == text_key(U"") ? 0 : kNone;
}

void learn_rules(Maxent& model, const Observation& seen, Span<Phrase> gold, const Features& rules) {
  const std::size_t count = rules.size();
  Features features;
  std::vector<float> row(3 * count), targets(3 * count);
  for (Vertex vertex = 0; vertex < seen.places.size(); ++vertex) {
    std::ranges::fill(targets, 0.0F);
    bool splits = false;
    for (const Phrase& phrase : gold) {
      const std::array places{phrase.split, phrase.start, phrase.end};
      if (!contains(places, vertex)) continue;
      const u32 label = rule_label(rules, phrase.rule);
      for (std::size_t part = 0; part < places.size() && label < count; ++part) {
        if (places[part] == vertex) targets[part * count + label] = 1;
      }
      splits |= phrase.split == vertex;
    }
    score_vertex(model.table(), seen, vertex, features, row);
    normalize(std::span(row).first(count));
    for (std::size_t at = 0; at < row.size(); ++at) {
      const float odds = row[at] < -8 ? 0 : std::exp(std::min(row[at], 20.0F));
      row[at] = at >= count ? odds / (1 + odds) - targets[at] : splits ? odds - targets[at] : 0;
    }
    model.update_row(features, row);
  }
}

}  // namespace headway
