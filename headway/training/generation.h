// Makes examples for the generator's network, from a gold tree and the seeds of its own meaning.
#pragma once

#include "headway/generation/ranking/features.h"
#include "headway/treebank/gold.h"

namespace headway {

// The choices that the chart would face at the gold tree's phrases, as `Choice::write` has them.
// There are none if the seeds cannot make that tree.
std::vector<u32> generation_example(Task& task, const NameKeys& keys, const GoldTree& gold);

}  // namespace headway
