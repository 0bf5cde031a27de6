// A loaded model. It never changes, so threads share it.
#pragma once

#include "headway/approx/items.h"
#include "headway/grammar/labels.h"
#include "headway/guide/guide.h"
#include "headway/lexical/lexicon.h"
#include "headway/lexical/pos.h"
#include "headway/lexical/tokens.h"
#include "headway/semantics/assembly.h"
#include "headway/supertag/given_scores.h"
#include "headway/supertag/network.h"

namespace headway {

struct Model {
  explicit Model(const Sections& given)
      : sections(given),
        grammar(sections),
        semantics(sections),
        labels(sections.read_optional<stored::Labels>()),
        characters(sections.read<stored::Characters>()),
        repp(sections.read<stored::Repp>()),
        pos_tagger(sections.read_optional<stored::PosWeights>()),
        token_mapper(sections, grammar.types, characters),
        lexicon(sections, grammar, characters),
        keys(grammar, lexicon, semantics.pred),
        packing_restrictor(grammar, sections.read<stored::Restrictor>("packing-restrictor")),
        cfg_restrictor(grammar, sections.read<stored::Restrictor>("cfg-restrictor")),
        stored_cfg(sections.read<stored::Cfg>("cfg"),
                   sections.read_optional<stored::LexicalSymbols>().terminals),
        stored_packing(sections.read<stored::Cfg>("packing-cfg")),
        supertag_weights(weights("supertags")),
        rule_model(grammar, sections.read_optional<stored::RuleWeights>(),
                   sections.read<stored::TwinRules>().rules),
        network(grammar, keys, sections.read_optional<stored::Network>()),
        make_guide(grammar, keys, sections.read<stored::GuidePaths>()),
        productions(sections.read_optional<stored::Productions>().keys) {
    // These are read when they are used, some of them by Python, but a fault is reported now.
    sections.read_optional<stored::Definitions>();
    sections.read_optional<stored::TextRules>();
    sections.read_optional<stored::TextNeedles>();
    sections.read_optional<stored::Generation>();
    sections.read_optional<stored::SemanticIndex>();
    sections.read_optional<stored::Realization>();
    sections.read_optional<stored::GenerationWeights>();
    sections.read_optional<stored::Confidence>();
    sections.read_optional<stored::TagShares>();
    sections.read_optional<stored::CommonProductions>();
    sections.read_optional<stored::LargeScorer>();
    sections.read_optional<stored::Recipe>();
    sections.read_optional<stored::Mapping>("post-generation-mapping");
    for (const char* name : {"generation-restrictor", "deferring-restrictor"})
      sections.read_optional<stored::Restrictor>(name);
    for (const std::string& name : sections.names_under("weights/")) {
      if (!contains(std::array{"pos", "rules", "network", "productions", "generation", "confidence",
                               "tags", "common", "large", "recipe"},
                    name))
        weights(name);
    }
  }
  Model(const Model&) = delete;

  // They are false if the model has none of that name.
  Weights weights(const std::string& name) const {
    return weights_of(sections.read_optional<stored::Weights>("weights/" + name));
  }
  // `states` are the network's for the sentence, if they have been worked out already.
  Estimates estimate(const Observation& seen, bool with_network, Span<float> states = {}) const {
    if (network && with_network)
      return network(seen, states.empty() ? network.read(std::array{&seen})[0] : states,
                     rule_model);
    return {supertag_scores(supertag_weights, seen), rule_model.costs(seen)};
  }
  // The same from a scorer in Python.
  Estimates estimate(const Observation& seen, const GivenScores& given) const {
    const u32 vertices = size32(seen.places);
    const RuleLabels known(grammar, keys, given.binary_rules, given.unary_rules);
    return {given.supertags,
            rule_model.costs(vertices, given.checked(seen, known), known, Mixing(given.mixing))};
  }

  Sections sections;
  Grammar grammar;
  Semantics semantics;
  Labels labels;
  Characters characters;
  Repp repp;
  PosTagger pos_tagger;
  TokenMapper token_mapper;
  Lexicon lexicon;
  NameKeys keys;
  Restrictor packing_restrictor, cfg_restrictor;
  StoredCfg stored_cfg, stored_packing;
  Weights supertag_weights;
  RuleModel rule_model;
  Network network;
  GuideMaker make_guide;
  Span<Key> productions;  // Those of the treebank.
};

}  // namespace headway
