// Writes derivations in UDF, the notation of [incr tsdb()].
#pragma once

#include "headway/grammar/derivation.h"

namespace headway {

class UdfWriter {
 public:
  UdfWriter(const Grammar& grammar, const Unifier& unifier, const Lattice& lattice)
      : grammar_(grammar), unifier_(unifier), lattice_(lattice) {}

  void open_root(TextView name);
  void open(TextView name, const Extent& extent);
  void close() { text += U')'; }
  void write(const Tree& tree) { write(tree, extents(lattice_, tree), size32(tree) - 1); }
  void write_terminal(Span<TokenId> tokens);

  Text text;

 private:
  void write(const Tree& tree, const std::vector<Extent>& spans, StepId step);

  const Grammar& grammar_;
  const Unifier& unifier_;
  const Lattice& lattice_;
  u32 node_count_ = 0;
};

}  // namespace headway
