// The whole pipeline.
#pragma once

#include "headway/pipeline/outcome.h"
#include "headway/pipeline/worker.h"

namespace headway {

Outcome parse(Worker& worker, const Options& options, const Request& request);

// Takes several sentences through each stage in turn, while its code and its tables are in the
// processor's caches. The outcomes are those of `parse`. With a time limit, use that instead.
std::vector<Outcome> parse_together(Worker& worker, const Options& options, Span<Request> requests);

}  // namespace headway
