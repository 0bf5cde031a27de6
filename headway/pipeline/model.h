// A loaded model, which threads share, and the state that each thread keeps beside it.
#pragma once

#include "headway/approx/items.h"
#include "headway/grammar/labels.h"
#include "headway/guide/guide.h"
#include "headway/lexical/lexicon.h"
#include "headway/lexical/pos.h"
#include "headway/lexical/tokens.h"
#include "headway/supertag/network.h"

namespace headway {

struct Model {
  explicit Model(const Sections& given)
      : sections(given),
        grammar(sections),
        keys(grammar),
        semantics(sections),
        labels(sections["labels"]),
        characters(sections["characters"]),
        repp(sections["repp"]),
        pos_tagger(sections["weights/pos"]),
        token_mapper(sections, grammar.types, characters),
        lexicon(sections, grammar, characters),
        packing_restrictor(grammar.types, sections["packing-restrictor"]),
        cfg_restrictor(grammar.types, sections["cfg-restrictor"]),
        stored_cfg(sections["cfg"]),
        stored_packing(sections["packing-cfg"]),
        supertag_weights(weights("supertags")),
        rule_model(grammar, sections["weights/rules"], sections["twin-rules"].words()),
        network(sections["weights/network"]),
        make_guide(grammar, keys, sections["guide-paths"]),
        productions(sections["weights/productions"].words()) {}
  Model(const Model&) = delete;

  // They are false if the model has none of that name.
  Weights weights(const std::string& name) const {
    Reader in = sections["weights/" + name];
    return read_weights(in);
  }
  Estimates estimate(const Observation& seen, bool with_network) const {
    if (network && with_network) return network(seen, rule_model);
    return {supertag_scores(supertag_weights, seen), rule_model.costs(seen)};
  }

  Sections sections;
  Grammar grammar;
  NameKeys keys;
  Semantics semantics;
  Labels labels;
  Characters characters;
  Repp repp;
  PosTagger pos_tagger;
  TokenMapper token_mapper;
  Lexicon lexicon;
  Restrictor packing_restrictor, cfg_restrictor;
  StoredCfg stored_cfg, stored_packing;
  Weights supertag_weights;
  RuleModel rule_model;
  Network network;
  GuideMaker make_guide;
  Span<Key> productions;  // Those of the treebank.
};

class Worker {
 public:
  // The caches of productions are emptied between sentences once they pass `cache_bytes`.
  Worker(const Model& loaded, std::size_t cache_bytes)
      : model(loaded),
        workspace(loaded.grammar.types, loaded.characters),
        cfg(loaded.grammar, loaded.cfg_restrictor, loaded.stored_cfg, workspace),
        packing(loaded.grammar, loaded.packing_restrictor, loaded.stored_packing, workspace),
        items_(loaded.lexicon, packing, loaded.stored_packing.entries, workspace),
        cache_bytes_(cache_bytes) {}

  void next_sentence() {
    workspace.next_sentence();
    if (cfg.bytes() + packing.bytes() + workspace.firings.bytes() <= cache_bytes_) return;
    cfg.forget();
    packing.forget();
    items_.forget();
    workspace.firings.forget();
  }

  // Tags the words that have no tag yet.
  Sentence tag(std::vector<Word>& words) const {
    Sentence sentence;
    for (const Word& word : words) sentence.words.emplace_back(model.characters, word);
    model.pos_tagger.tag(words, sentence);
    return sentence;
  }

  // Its items are not built yet.
  Lattice lattice(const std::vector<Word>& words) {
    Lattice lattice = model.token_mapper.map(workspace, words);
    items_.add_items(lattice);
    return lattice;
  }

  Graph outline(const Item& item) { return items_.outline(item); }

  // Where the lexical filters refuse a likely item, less likely ones move up.
  std::vector<Leaf> leaves(Lattice& lattice, const Observation& seen, Span<float> scores,
                           float beta) {
    while (true) {
      const std::vector<Leaf> found = likely_leaves(lattice, seen, scores, beta);
      std::vector<u32> items;
      for (const Leaf& leaf : found) items.push_back(leaf.item);
      if (model.lexicon.admit(workspace, lattice, items)) return found;
    }
  }

  const Model& model;
  LexicalSpace workspace;
  Cfg cfg;
  Cfg packing;  // Under the packing restrictor alone, for lexical rules and the chart parser.

 private:
  ItemFinder items_;
  std::size_t cache_bytes_;
};

}  // namespace headway
