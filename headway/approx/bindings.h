// The Python face of a CFG's symbols.
#pragma once

#include "headway/approx/cfg.h"
#include "headway/support/binding.h"

namespace headway {

inline std::vector<nb::bytes> symbol_graphs(const Cfg& cfg) {
  std::vector<nb::bytes> graphs;
  for (Symbol symbol = 0; symbol < cfg.size(); ++symbol)
    graphs.push_back(to_bytes(cfg.graph(symbol).words()));
  return graphs;
}

}  // namespace headway
