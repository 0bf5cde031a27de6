#include "headway/supertag/supertagger.h"

#include "headway/lexical/tokens.h"

namespace headway {
namespace {

void context_features(const Observation& seen, const Candidate& candidate, Features& out) {
  const Sentence& s = seen.sentence;
  const std::ptrdiff_t i = seen.first_word(candidate.start), j = seen.last_word(candidate.end);
  out.clear();
  FeatureList add(out);
  window_features(add, s, i, j, candidate.form);
  add(j - i);
  add(s[i].shape, i == 0);
  add(s[i - 1].shape, s[i].shape, s[j + 1].shape);
  add(s[j].suffixes[2]);
  add(s[i - 2].lower);
  add(s[j + 2].lower);
  add(s[i - 1].lower, s[j].tag);
  add(s[j + 1].lower, s[j].tag);
  // What lies further off: complements to the right, and what governs the word to the left.
  const auto right = s.coarse_tags(j + 1, 1), left = s.coarse_tags(i - 1, -1);
  add(right[0], right[1], right[2]);
  add(right[0], right[1], right[2], right[3]);
  add(left[0], left[1], left[2]);
  add(left[0], left[1], s[j].tag, right[0]);
  add.each(s.bag(&WordKeys::lower, i - 2, -1, 4));
  add.each(s.bag(&WordKeys::tag, i - 1, -1, 12), s[j].coarse);
  add.each(s.bag(&WordKeys::tag, j + 1, 1, 8), s[j].coarse);
}

// What is known of the entry itself, whatever its inflection.
void entry_features(const Observation& seen, const Candidate& candidate, Features& out) {
  const Sentence& s = seen.sentence;
  const std::ptrdiff_t i = seen.first_word(candidate.start), j = seen.last_word(candidate.end);
  out.clear();
  FeatureList add(out, 100);
  add(0U);
  add(candidate.chain);
  add(s[j].tag);
  add(s[i].shape, i == 0);
  add(s[j + 1].tag);
  add(s[j + 1].lower);
  add(s[i - 1].tag);
  add.each(s.bag(&WordKeys::lower, i - 1, -1, 4));
  add.each(s.bag(&WordKeys::lower, j + 2, 1, 4));
}

// Visits the weights of the candidates that start at one vertex: `visit(features, label, members)`
// is called once for each label, with the candidates that have it.
template <class Visit>
void each_label(const Observation& seen, u32 first, u32 last, Visit visit) {
  Features features;
  std::vector<std::pair<Key, u32>> labels;
  std::vector<u32> members;
  features.reserve(128);
  labels.reserve(3 * (last - first));
  for (u32 next = first; next < last;) {
    const Candidate& leader = seen.candidates[next];
    labels.clear();
    for (; next < last; ++next) {
      const Candidate& candidate = seen.candidates[next];
      if (candidate.end != leader.end || candidate.form != leader.form) break;
      if (&candidate == &leader || candidate.chain != seen.candidates[next - 1].chain)
        entry_features(seen, candidate, features);
      visit(features, candidate.entry, Span<u32>(&next, 1));
      for (const Key label : {candidate.supertag(), candidate.type, candidate.chain}) {
        labels.emplace_back(label, next);
      }
    }
    context_features(seen, leader, features);
    std::ranges::sort(labels);
    for (std::size_t at = 0; at < labels.size(); ++at) {
      members.push_back(labels[at].second);
      if (at + 1 < labels.size() && labels[at + 1].first == labels[at].first) continue;
      visit(features, labels[at].first, members);
      members.clear();
    }
  }
}

template <class Table>
void score_vertex(const Table& weights, const Observation& seen, u32 first, u32 last,
                  std::vector<float>& scores) {
  if (last - first == 1) return;
  each_label(seen, first, last, [&](const Features& features, Key label, Span<u32> members) {
    const float score = weights.score(features, label);
    for (const u32 member : members) scores[member] += score;
  });
  normalize(std::span(scores).subspan(first, last - first));
}

}  // namespace

void window_features(FeatureList& add, const Sentence& s, std::ptrdiff_t i, std::ptrdiff_t j,
                     Key w) {
  const Key p = s[j].tag, l1 = s[i - 1].tag, l2 = s[i - 2].tag;
  const Key r1 = s[j + 1].tag, r2 = s[j + 2].tag, r3 = s[j + 3].tag;
  for (const Key single : {s[i - 1].lower, w, s[j + 1].lower, l2, l1, p, r1, r2, r3}) add(single);
  add(s[i - 1].lower, w);
  add(w, s[j + 1].lower);
  for (const Key tag : {l1, p, r1}) add(tag, w);
  add(p, r1, r2, r3);
  add(l2, l1, p);
  add(l1, p, r1);
  add(p, r1, r2);
  add(l2, l1);
  add(l1, p);
  add(p, r1);
  add(r1, r2);
}

Observation::Observation(const Grammar& grammar, const NameKeys& keys, const Lattice& lattice,
                         Sentence word_keys, Span<Word> words)
    : sentence(std::move(word_keys)), places(lattice.places) {
  if (!words.empty()) write_text(lattice, words);
  std::vector<std::pair<Candidate, ItemId>> all;
  all.reserve(lattice.items.size());
  for (const Item& item : lattice.items) {
    Key chain = 1, form = 0;
    for (const RuleId rule : item.rules) chain = key(chain, keys.rules[rule]);
    for (auto word = first_word(item.start); word <= last_word(item.end); ++word) {
      form = key(form, sentence[word].lower);
    }
    const Key type = keys.types[grammar.entry_types[item.entry]], entry = keys.entries[item.entry];
    all.push_back(
        {{u16(item.start), u16(item.end), entry, type, chain, form, keys.lexemes[item.entry]},
         size32(all)});
  }
  const auto order = [](const auto& pair) {
    const Candidate& c = pair.first;
    return std::pair(u64{c.start} << 48 | u64{c.end} << 32 | c.entry, c.chain);
  };
  // Items are sorted by their start already.
  for (auto first = all.begin(), last = first; first != all.end(); first = last) {
    while (last != all.end() && last->first.start == first->first.start) ++last;
    std::ranges::sort(first, last, {}, order);
  }
  candidates.reserve(all.size());
  candidate_of.resize(all.size());
  for (const auto& [candidate, item] : all) {
    if (candidates.empty() || candidates.back() != candidate) candidates.push_back(candidate);
    candidate_of[item] = size32(candidates) - 1;
  }
}

void Observation::write_text(const Lattice& lattice, Span<Word> words) {
  const std::vector<u32> row = words_in_a_row(words);
  const auto word = [&](std::ptrdiff_t at) -> const Word& {
    return words[row[static_cast<std::size_t>(at)]];
  };
  const auto add_space_before = [&](std::ptrdiff_t at) {
    if (at == 0 || word(at).from < 0 || word(at).from > word(at - 1).to) text += U' ';
  };
  for (Vertex start = 0; start < lattice.last_vertex(); ++start) {
    const bool starts_inside = places[start] % 2, ends_inside = places[start + 1] % 2;
    if (starts_inside || ends_inside) {
      // Token mapping has split the word, so only its tokens tell where.
      if (!starts_inside) add_space_before(first_word(start));
      const auto token = std::ranges::find(lattice.tokens, start, &Token::start);
      if (token != lattice.tokens.end()) text += token->form;
    } else {
      for (auto at = first_word(start); at <= last_word(start + 1); ++at) {
        add_space_before(at);
        text += word(at).form;
      }
    }
    ends.push_back(size32(text));
  }
}

u32 Observation::end_of_vertex(u32 first) const {
  u32 last = first;
  while (last < candidates.size() && candidates[last].start == candidates[first].start) ++last;
  return last;
}

std::vector<float> supertag_scores(const Weights& weights, const Observation& seen) {
  std::vector<float> scores(seen.candidates.size());
  for (u32 first = 0, last = 0; weights && first < scores.size(); first = last) {
    last = seen.end_of_vertex(first);
    score_vertex(weights, seen, first, last, scores);
  }
  return scores;
}

std::vector<Leaf> likely_leaves(const Lattice& lattice, const Observation& seen, Span<float> scores,
                                float beta) {
  // Stepping over a stretch with no item is possible, but costs more than any item.
  constexpr float kGapCost = 100;
  const std::vector<Item>& items = lattice.items;
  const auto cost = [&](std::size_t item) {
    return items[item].refused ? kInfinity
                               : std::min(-scores[seen.candidate_of[item]], kGapCost / 2);
  };
  const u32 last = lattice.last_vertex();
  std::vector<float> before(last + 1, kInfinity), after(last + 1);
  before[0] = 0;
  std::size_t next = 0;
  for (Vertex vertex = 0; vertex < last; ++vertex) {
    before[vertex + 1] = std::min(before[vertex + 1], before[vertex] + kGapCost);
    for (; next < items.size() && items[next].start == vertex; ++next) {
      before[items[next].end] = std::min(before[items[next].end], before[vertex] + cost(next));
    }
  }
  for (Vertex vertex = last; vertex-- > 0;) {
    after[vertex] = after[vertex + 1] + kGapCost;
    for (; next > 0 && items[next - 1].start == vertex; --next) {
      after[vertex] = std::min(after[vertex], after[items[next - 1].end] + cost(next - 1));
    }
  }

  std::vector<Leaf> leaves;
  for (ItemId item = 0; item < items.size(); ++item) {
    const float rest = cost(item) + after[items[item].end];
    if (!items[item].refused && before[items[item].start] + rest - after[0] <= beta + 1e-3F) {
      leaves.push_back({item, std::max(0.0F, rest - after[items[item].start])});
    }
  }
  return leaves;
}

void learn_supertags(Maxent& model, const Observation& seen, Span<u32> gold) {
  std::vector<float> scores(seen.candidates.size());
  for (const u32 right : gold) {
    u32 first = right;
    while (first > 0 && seen.candidates[first - 1].start == seen.candidates[right].start) --first;
    const u32 last = seen.end_of_vertex(first);
    score_vertex(model.table(), seen, first, last, scores);
    if (scores[right] > -0.005F) continue;
    each_label(seen, first, last, [&](const Features& features, Key label, Span<u32> members) {
      float error = 0;
      for (const u32 member : members)
        error += std::exp(scores[member]) - (member == right ? 1 : 0);
      model.update(features, label, error);
    });
  }
}

}  // namespace headway
