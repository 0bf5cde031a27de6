// How to parse. `strategies.py` sets these for each strategy and preset.
#pragma once

#include "headway/guide/feature_forest.h"
#include "headway/guide/unguided_space.h"

namespace headway {

// One attempt at a sentence.
struct Pass {
  // Items are used if they lie on a path whose log probability is within this of the best path's.
  float beta = kInfinity;
  Pruning pruning;
  u64 work = 0;
  u64 work_per_token = 0;   // Unless it is zero, a short sentence gets no more than this allows.
  u32 most_tokens = kNone;  // A longer sentence goes without this pass.
};

enum class Method { kGuided, kChart, kUnguided };
enum class Search { kBeam, kBacktracking, kBestFirst };

enum class Stop { kAtTheEnd, kAfterTokens, kAfterLattice, kAfterSupertags, kAfterFilter };

// What an analysis gets besides its derivation and its MRS.
struct Extras {
  bool labels = false;
  // The node whose sign is wanted: its vertices, and its rule. That of a word is empty.
  std::optional<std::tuple<Vertex, Vertex, Text>> node = {};
};

struct Options : Extras {
  bool strict = false;
  bool text_rules = false;  // They are applied before the core is called.
  // Python parses a sentence again with the large scorer, unless the first analysis has at least
  // this confidence.
  float sure_enough = 0;
  bool trace = false;
  Stop stop = Stop::kAtTheEnd;
  u32 results = 1;  // Zero asks for all.
  u32 max_tokens = kNone;
  double seconds = 0;  // Zero sets no deadline.

  Method method = Method::kGuided;
  bool network = true;       // Use it, if the model has one, in place of the maxent models.
  std::string weights;       // The name of the scorer's weights. With none, costs alone decide.
  u32 width = 1;             // Of the beam, or the most backtracks.
  std::vector<Pass> passes;  // Tried in turn, until one gives a parse.

  // For the methods with a chart.
  std::optional<Pass> listing;    // Takes over from the first pass for the results after the first.
  std::vector<Pass> longer_list;  // Tried in turn while there are results, but too few.
  Pass fallback;
  float substitution = kInfinity;  // What it costs there to give a known word a generic entry.
  float doubt = kInfinity;  // It is tried too if the best parse costs this much more than expected.
  Pass last_resort;         // Gives fragments where the lattice has a gap, or the work has run out.
  bool joint = false;  // Searches one forest of all the likeliest sequences, before each alone.
  float theta = 0;     // How much more than the best a sequence may cost.
  u32 max_sequences = 1;
  float margin = 0;  // How much more than the best a tree of the forest may cost.
  // Wider ones: for sentences of at most `short_tokens`, whose forests are small, and for the
  // results after the first.
  float short_margin = 0, list_margin = 0;
  u32 short_tokens = 0;
  // How far a state may fall behind the best of the perceptron's beam, in the chart's units.
  float beam_margin = kInfinity;
  // Unless it is zero, the outcome has an example with the distribution over the forest's trees.
  float sharpness = 0;
  float cost_weight = 0;             // What a unit of cost takes from the perceptron's score.
  std::optional<Semantic> semantic;  // Ranks by probability, in place of the perceptron.

  // For the method with no chart.
  TransitionOptions allowed;
  Scoring scoring;
  Search search = Search::kBeam;
};

}  // namespace headway
