#include "headway/pipeline/preparation.h"

namespace headway {
namespace {

ItemRecord record(const Grammar& grammar, const Item& item) {
  std::vector<Text> rules;
  for (const RuleId rule : item.rules) rules.emplace_back(grammar.rules[rule].name);
  return {item.from, item.to, Text(grammar.entry_names[item.entry]), rules};
}

}  // namespace

std::vector<ItemRecord> records(const Grammar& grammar, const Lattice& lattice,
                                Span<ItemId> items) {
  std::vector<ItemRecord> found;
  for (const ItemId item : items) found.push_back(record(grammar, lattice.items[item]));
  return found;
}

std::vector<float> given_scores(const Grammar& grammar, Lattice& lattice, const Observation& seen,
                                const std::vector<ScoredItem>& given) {
  // The parts of a split token share their offsets, so one record may stand for several.
  std::map<ItemRecord, std::vector<float>> listed;
  for (const auto& [item, score] : given) listed[item].push_back(score);
  std::vector<float> scores(seen.candidates.size(), kInfinity);
  for (u32 number = 0; number < lattice.items.size(); ++number) {
    const auto found = listed.find(record(grammar, lattice.items[number]));
    float& score = scores[seen.candidate_of[number]];
    if (found == listed.end()) {
      lattice.items[number].refused = true;
    } else if (score == kInfinity) {
      score = found->second.front();
      if (found->second.size() > 1) found->second.erase(found->second.begin());
    }
  }
  return scores;
}

std::vector<ScoredItem> scored_records(const Grammar& grammar, const Lattice& lattice,
                                       const Observation& seen, Span<float> scores,
                                       std::vector<ItemId> items) {
  std::ranges::sort(items);
  std::vector<u8> is_listed(scores.size());
  std::vector<ScoredItem> records;
  for (const ItemId item : items) {
    const u32 candidate = seen.candidate_of[item];
    if (lattice.items[item].refused || std::exchange(is_listed[candidate], true)) continue;
    records.emplace_back(record(grammar, lattice.items[item]), scores[candidate]);
  }
  return records;
}

Text lexical_gap(const Model& model, const Lattice& lattice, Span<Leaf> leaves) {
  std::vector<u8> reached(lattice.places.size());
  reached[0] = true;
  u32 furthest = 0;
  for (const Leaf& leaf : leaves) {
    const Item& item = lattice.items[leaf.item];
    if (!reached[item.start]) continue;
    reached[item.end] = true;
    furthest = std::max(furthest, item.end);
  }
  if (reached.back()) return {};
  const auto token = std::ranges::find(lattice.tokens, furthest, &Token::start);
  if (token == lattice.tokens.end()) return U"lexicon: token mapping left a gap";
  Text message = U"lexicon: no entry for \"" + token->form + U'"';
  for (const Text& rule : token->rules ? Span<Text>(*token->rules) : Span<Text>()) {
    if (model.grammar.find_rule(model.characters.lower(rule)) == kNone)
      return U"lexicon: the grammar has no rule " + rule + U", which \"" + token->form +
             U"\" is given";
    message += (&rule == &token->rules->front() ? U" with " : U" ") + rule;
  }
  return message;
}

}  // namespace headway
