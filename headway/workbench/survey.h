// The analyses that remain under some constraints: how many, and what tells them apart.
#pragma once

#include "headway/pipeline/parsing.h"

namespace headway {

// A chain over a span (Carter 1997), with the shares of the remaining trees that have it.
struct Discriminant {
  Vertex start, end;
  std::vector<Text> chain;  // From the top down. A lexical chain ends with its lexical type.
  Text entry;               // Empty for a phrase.
  double share = 0, probability = 0;
};

struct Survey {
  Outcome outcome;  // With the best analysis, if any remains.
  double trees = 0;
  bool is_complete = false;  // No tree was pruned.
  bool is_verified = false;  // Each tree was unified, so the count is exact.
  std::vector<Discriminant> chains;
};

struct SurveyOptions {
  Pass whole;                // Tried first, for the whole forest.
  std::vector<Pass> likely;  // Tried in turn if that is too large. `cell` is also their margin.
  u32 most_verified;
  float sharpness;  // Turns a cost into nats.
};

Survey survey(Worker& worker, const Options& options, const SurveyOptions& limits,
              const Request& request);

}  // namespace headway
