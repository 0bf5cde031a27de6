// Writes derivations in UDF, the notation of [incr tsdb()].
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/support/utf8.h"
#include "headway/unification/avm.h"

namespace headway {

// The structures of tokens are most of a derivation's text. Those with one shape differ only in
// their strings, so the rest is written once.
class TokenTexts {
 public:
  // Appends a token's structure, in quotes.
  void append(Utf8& out, const Unifier& unifier, const Token& token);

 private:
  // What comes before a string, escaped already; and the string's node, or kNone at the end.
  using Pieces = std::vector<std::pair<std::string, u32>>;

  Cache<Pieces> by_shape_;
};

class UdfWriter {
 public:
  UdfWriter(const Grammar& grammar, const Unifier& unifier, const Lattice& lattice,
            TokenTexts& tokens)
      : text(kUsualBytesPerVertex * lattice.places.size()),
        grammar_(grammar),
        unifier_(unifier),
        lattice_(lattice),
        tokens_(tokens) {}

  void open_root(TextView name);
  void open(TextView name, const Extent& extent);
  void close() { text << ')'; }
  void write(const Tree& tree) { write(tree, extents(lattice_, tree), size32(tree) - 1); }
  void write_terminal(Span<TokenId> tokens);

  Utf8 text;

 private:
  static constexpr std::size_t kUsualBytesPerVertex = 700;

  void write(const Tree& tree, const std::vector<Extent>& spans, StepId step);

  const Grammar& grammar_;
  const Unifier& unifier_;
  const Lattice& lattice_;
  TokenTexts& tokens_;
  u32 node_count_ = 0;
};

}  // namespace headway
