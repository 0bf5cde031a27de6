// What the core is asked, and what it answers.
#pragma once

#include "headway/approx/chart.h"
#include "headway/lexical/repp.h"

namespace headway {

// An item as its characters, its entry and its lexical rules.
using ItemRecord = std::tuple<int, int, Text, std::vector<Text>>;
using ScoredItem = std::pair<ItemRecord, float>;

// A sentence, with the results of any stages that are done already.
struct Request {
  Text line;
  std::vector<Origin> origins;  // Of each character, unless the line is as it was given.
  std::optional<std::vector<Word>> words;
  std::optional<std::vector<ScoredItem>> items;
};

// One attempt at a sentence.
struct Pass {
  float beta = kInfinity;
  Pruning pruning;
  u64 work = 0;
};

struct Options {
  enum Stop : u32 { kAtTheEnd, kAfterTokens, kAfterSupertags, kAfterFilter };

  bool exhaustive = false;  // The reference chart parser, in place of the guided one.
  bool strict = false;
  bool labels = false;
  bool trace = false;
  u32 stop = kAtTheEnd;
  u32 results = 1;  // Zero asks for all.
  u32 max_tokens = kNone;
  double seconds = 0;  // Zero sets no deadline.

  std::vector<Pass> passes;  // Tried in turn, until one gives a parse.
  Pass fallback;
  Pass last_resort;  // Gives fragments where the lattice has a gap, or the work has run out.
  bool joint = false;
  float theta = 0;
  u32 max_sequences = 1;
  float forest_margin = 0;
  u32 beam = 1;
};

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
  std::vector<RepairRecord> repairs;
  std::vector<Text> unknown_words;  // Those with a generic entry, or with none.
};

struct Outcome {
  Status status = Status::kNoParse;
  Text error;
  std::vector<Analysis> analyses;
  std::vector<Word> words;
  std::vector<ScoredItem> items;  // Only where the options stop early.

  u32 sequences = 0;             // How many forests were searched until one gave a parse.
  u64 look_ups = 0, misses = 0;  // Of productions of the CFG.
  std::array<double, kStages> seconds{};

  // With `trace`: the supertagger's best sequence, then each that the enumerator gave.
  std::vector<std::pair<std::vector<ItemRecord>, float>> trace;
  std::vector<ItemRecord> chosen;                            // And the leaves of the best analysis.
  std::vector<std::tuple<u32, u32, int, int, Text>> tokens;  // And those that mapping left.
};

}  // namespace headway
