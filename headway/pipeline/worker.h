// The state that each thread keeps beside the model: its scratch space and its caches.
#pragma once

#include "headway/grammar/udf.h"
#include "headway/pipeline/model.h"
#include "headway/semantics/mrs.h"

namespace headway {

class Worker {
 public:
  // The caches are emptied between sentences once they pass `cache_bytes`.
  Worker(const Model& loaded, std::size_t cache_bytes)
      : model(loaded),
        workspace(loaded.grammar.types, loaded.characters),
        cfg(loaded.grammar, loaded.cfg_restrictor, loaded.stored_cfg, workspace),
        packing(loaded.grammar, loaded.packing_restrictor, loaded.stored_packing, workspace),
        items_(loaded.lexicon, packing, loaded.stored_packing.entries, workspace),
        cache_bytes_(cache_bytes) {}

  std::size_t cached_bytes() const {
    return cfg.bytes() + packing.bytes() + workspace.mapping_cache.bytes() + items_.bytes() +
           workspace.traces.bytes() + workspace.unifier.strings.bytes() +
           kBytesPerForm * workspace.spellings.size();
  }

  void next_sentence() {
    workspace.arena.clear();
    workspace.deadline = {};
    if (cached_bytes() <= cache_bytes_) return;
    cfg.forget();
    // The other caches grow far more slowly, and are far more often hit.
    if (cached_bytes() <= cache_bytes_ / 2) return;
    packing.forget();
    items_.forget();
    workspace.mapping_cache.forget();
    workspace.traces = {};
    forget_strings();
    workspace.generics = {};
    workspace.filter_slots.clear();
    token_texts = {};
  }

  // The strings that the grammar lacks lose their types, and what was known of words goes with
  // them.
  void forget_strings() {
    workspace.forget_strings();
    items_.forget_words();
    variable_texts = {};
  }

  // Makes the next sentence ask the CFG for all that its items need.
  void forget_items() { items_.forget(); }

  // Tags the words that have no tag yet, and returns them as the taggers see them.
  Sentence tag(std::vector<Word>& words) const {
    Sentence sentence;
    for (const Word& word : words) sentence.words.emplace_back(model.characters, word);
    model.pos_tagger.tag(words, sentence);
    Sentence in_a_row;
    for (const u32 word : words_in_a_row(words)) in_a_row.words.push_back(sentence.words[word]);
    return in_a_row;
  }

  // Its items are not built yet.
  Lattice lattice(const std::vector<Word>& words) {
    Lattice lattice = model.token_mapper.map(workspace, words);
    items_.add_items(lattice);
    return lattice;
  }

  bool restrict(Item& item) { return items_.restrict(item); }

  // Where the lexical filters refuse a likely item, less likely ones move up.
  std::vector<Leaf> leaves(Lattice& lattice, const Observation& seen, Span<float> scores,
                           float beta) {
    while (true) {
      const std::vector<Leaf> found = likely_leaves(lattice, seen, scores, beta);
      std::vector<ItemId> items;
      for (const Leaf& leaf : found) items.push_back(leaf.item);
      if (model.lexicon.admit(workspace, lattice, items)) return found;
    }
  }

  const Model& model;
  LexicalSpace workspace;
  Cfg cfg;
  Cfg packing;  // Under the packing restrictor alone, for lexical rules and the chart parser.
  TokenTexts token_texts;
  VariableTexts variable_texts;

 private:
  static constexpr std::size_t kBytesPerForm = 1000;  // About what its spellings take.

  ItemFinder items_;
  std::size_t cache_bytes_;
};

}  // namespace headway
