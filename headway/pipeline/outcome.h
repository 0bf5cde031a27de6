// What the core is asked, and what it answers.
#pragma once

#include "headway/guide/feature_forest.h"
#include "headway/guide/oracle.h"
#include "headway/lexical/repp.h"

namespace headway {

// An item as its characters, its entry and its lexical rules.
using ItemRecord = std::tuple<int, int, Text, std::vector<Text>>;
using ScoredItem = std::pair<ItemRecord, float>;

// An action of the incremental parser, with the signature of the item if it shifts one.
using Decision = std::pair<u32, u64>;

// A sentence, with the results of any stages that are done already.
struct Request {
  Text line;
  std::vector<Origin> origins;  // Of each character, unless the line is as it was given.
  std::optional<std::vector<Word>> words;
  std::optional<std::vector<ScoredItem>> items;
  std::vector<Decision> decided;  // When the line was shorter.
};

// One attempt at a sentence.
struct Pass {
  float beta = kInfinity;
  Pruning pruning;
  u64 work = 0;
};

enum class Method { kGuided, kChart, kUnguided };
enum class Search { kBeam, kBacktracking, kBestFirst };

struct Options {
  enum Stop : u32 { kAtTheEnd, kAfterTokens, kAfterSupertags, kAfterFilter };

  bool strict = false;
  bool labels = false;
  bool trace = false;
  u32 stop = kAtTheEnd;
  u32 results = 1;  // Zero asks for all.
  u32 max_tokens = kNone;
  double seconds = 0;  // Zero sets no deadline.

  Method method = Method::kGuided;
  bool network = true;       // Use it, if the model has one, in place of the maxent models.
  std::string weights;       // The name of the scorer's.
  u32 width = 1;             // Of the beam, or the most backtracks.
  std::vector<Pass> passes;  // Tried in turn, until one gives a parse.

  // With a chart.
  Pass fallback;
  Pass last_resort;  // Gives fragments where the lattice has a gap, or the work has run out.
  bool joint = false;
  float theta = 0;
  u32 max_sequences = 1;
  float margin = 0;                  // Of the forest.
  float cost_weight = 0;             // What a unit of cost takes from the perceptron's score.
  std::optional<Semantic> semantic;  // Ranks by probability, in place of the perceptron.

  // Without one.
  Licence licence;
  Scoring scoring;
  Search search = Search::kBeam;
};

// How the search ended, before any fallback. A phrase is a whole tree that meets no root condition.
enum class Ending { kSentence, kPhrase, kDeadEnd };

enum class Status { kParsed, kRepaired, kFragments, kNoParse, kRejected };

enum Stage : u32 {
  kTokenizing,
  kTagging,
  kLattice,
  kSupertagging,
  kEnumeration,
  kForest,
  kDisambiguation,
  kUnification,
  kFallback,
  kStages
};

struct RepairRecord {
  Text rule;
  Extent extent;
  Text path, kept, lost;
};

struct Analysis {
  Text derivation, mrs, tree;
  float score = 0;
  std::optional<double> probability;
  std::vector<RepairRecord> repairs;
  std::vector<Text> unknown_words;  // Those with a generic entry, or with none.
};

struct Outcome {
  Status status = Status::kNoParse;
  Text error;
  std::vector<Analysis> analyses;
  std::vector<Word> words;
  std::vector<ScoredItem> items;  // Only where the options stop early.

  std::vector<Decision> decided;  // Only where there is lookahead to wait for.

  Ending ending = Ending::kDeadEnd;
  u32 states = 0, backtracks = 0;
  u32 sequences = 0;             // How many forests were searched until one gave a parse.
  u64 look_ups = 0, misses = 0;  // Of productions of the CFG.
  std::array<double, kStages> seconds{};

  // With `trace`: the supertagger's best sequence, then each that the enumerator gave.
  std::vector<std::pair<std::vector<ItemRecord>, float>> trace;
  std::vector<ItemRecord> chosen;                            // And the leaves of the best analysis.
  std::vector<std::tuple<u32, u32, int, int, Text>> tokens;  // And those that mapping left.
};

}  // namespace headway
