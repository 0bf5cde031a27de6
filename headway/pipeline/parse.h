// The whole pipeline, for one sentence.
#pragma once

#include "headway/pipeline/outcome.h"
#include "headway/pipeline/worker.h"

namespace headway {

Outcome parse(Worker& worker, const Options& options, const Request& request);

}  // namespace headway
