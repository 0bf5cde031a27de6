// What the core is asked, and what it answers.
#pragma once

#include "headway/approx/chart.h"

namespace headway {

// One attempt at a sentence.
struct Pass {
  float beta = kInfinity;
  Pruning pruning;
  u64 work = 0;
};

struct Options {
  bool exhaustive = false;  // The reference chart parser, in place of the guided one.
  bool strict = false;
  bool trace = false;
  u32 results = 1;  // Zero asks for all.
  u32 max_tokens = kNone;
  double seconds = 0;  // Zero sets no deadline.

  std::vector<Pass> passes;  // Tried in turn, until one gives a parse.
  Pass fallback;
  bool joint = false;
  float theta = 0;
  u32 max_sequences = 1;
  float forest_margin = 0;
  u32 beam = 1;
  float beam_margin = kInfinity;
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
  int from, to;
  Text path, kept, lost;
};

struct Analysis {
  Text derivation, mrs;
  float score = 0;
  std::vector<RepairRecord> repairs;
};

// An item as its characters, its entry and its lexical rules.
using ItemRecord = std::tuple<int, int, Text, std::vector<Text>>;

struct Outcome {
  Status status = Status::kNoParse;
  Text error;
  std::vector<Analysis> analyses;
  u32 tokens = 0;
  u32 sequences = 0;  // How many maybe-parsable sequences were tried.
  std::array<double, kStages> seconds{};
  // With `trace`: the supertagger's best sequence, then each that the enumerator gave.
  std::vector<std::pair<std::vector<ItemRecord>, float>> trace;
  std::vector<ItemRecord> chosen;  // And the leaves of the best analysis.
};

}  // namespace headway
