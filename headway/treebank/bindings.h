// Takes gold derivations from Python.
#pragma once

#include "headway/pipeline/bindings.h"
#include "headway/treebank/gold.h"

namespace headway {

// A name, a number of daughters, vertices, characters, a form and tokens.
using NodeRecord = std::tuple<Text, u32, u32, u32, int, int, Text, std::vector<Text>>;
using NodeRecords = std::vector<NodeRecord>;

inline std::vector<GoldNode> to_nodes(const NodeRecords& records) {
  std::vector<GoldNode> nodes;
  for (const auto& [name, daughters, start, end, from, to, form, tokens] : records) {
    nodes.push_back({name, daughters, {start, end, from, to}, form, tokens});
  }
  return nodes;
}

}  // namespace headway
