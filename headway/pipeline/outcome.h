// What the core is asked, and what it answers.
#pragma once

#include "headway/lexical/verbatim.h"
#include "headway/pipeline/options.h"
#include "headway/supertag/given_scores.h"
#include "headway/support/utf8.h"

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
  std::vector<Verbatim> verbatim = {};
  std::vector<Constraint> constraints = {};
  const GivenScores* scores = nullptr;  // They take the place of the model's own.
};

// How the search ended, before any fallback. A phrase is a whole tree that meets no root condition.
enum class Ending { kSentence, kPhrase, kDeadEnd };

enum class Status { kParsed, kRepaired, kFragments, kNoParse, kRejected };

// Why a sentence has no analysis, or may have more than were found.
enum class Cause {
  kNothing,
  kInput,        // The line is empty, or past a limit.
  kLexicon,      // No path of lexical items covers it.
  kFilter,       // The CFG accepts none of the likely supertag sequences.
  kChart,        // The exhaustive parser found no analysis.
  kUnification,  // The trees that were tried do not unify.
  kSearch,       // The search reached a dead end, or its budget ran out.
  kLookahead,    // The incremental parser is waiting for more words.
};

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

// Their names in reports.
inline constexpr std::array<const char*, kStages> kStageNames{
    "tokenizing", "tagging",        "lattice",     "supertagging", "enumeration",
    "forest",     "disambiguation", "unification", "fallback"};

struct RepairRecord {
  Text rule;
  Extent extent;
  Text path, kept, lost;
};

struct Analysis {
  Utf8 derivation, mrs;
  Text tree;
  float score = 0;
  std::optional<double> probability;
  std::vector<RepairRecord> repairs;
  std::vector<Text> unknown_words;  // Those with a generic entry, or with none.
  // For its confidence: the surprisal of its supertags, the cost of its rules, the log of how many
  // trees are about as good as the best, and its count of items. Only the guided parser gives it.
  std::vector<float> evidence = {};
  Text sign = {};  // Of the node that was asked for.
};

struct Outcome {
  void set_error(Cause why, Text message = {}) {
    cause = why;
    error = std::move(message);
  }

  Status status = Status::kNoParse;
  Cause cause = Cause::kNothing;
  Text error;  // For people to read.
  std::vector<Analysis> analyses;
  std::vector<Word> words;
  std::vector<ScoredItem> items;  // Only where the options stop early.

  std::string example;  // An encoded `LatticeExample`, where the options ask for one.

  std::vector<Decision> decided;  // Only where there is lookahead to wait for.

  bool had_given_scores = false;
  Ending ending = Ending::kDeadEnd;
  u32 states = 0, backtracks = 0;
  u32 edges = 0;                 // In the charts that gave a forest.
  u32 sequences = 0;             // How many forests were searched until one gave a parse.
  u64 look_ups = 0, misses = 0;  // Of productions of the CFG.
  std::array<double, kStages> seconds{};

  // With `trace`: the supertagger's best sequence, then each that the enumerator gave.
  std::vector<std::pair<std::vector<ItemRecord>, float>> trace;
  std::vector<ItemRecord> chosen;                            // And the leaves of the best analysis.
  std::vector<std::tuple<u32, u32, int, int, Text>> tokens;  // And those that mapping left.
};

}  // namespace headway
