// A lattice as a scorer in Python sees it, and for training with what is right in it. Examples
// travel as bytes, so that a stage of training can store them for the next.
#pragma once

#include "headway/supertag/rule_model.h"

namespace headway {

// The head word of a phrase depends on that of its head sister. A word is named by the vertex where
// its item starts, and the head of the whole sentence depends on the last vertex.
struct Attachment {
  Vertex dependent, head;
  float share = 1;
};

// What a scorer prices in a branch of a forest. A part that the branch lacks is kNone.
struct BranchParts {
  u32 candidate = kNone;
  Key rule = kNone;
  Vertex start, split = kNone, end;
  Vertex dependent = kNone, head = kNone;

  auto operator<=>(const BranchParts&) const = default;
};

std::vector<BranchParts> parts_of(const Grammar& grammar, const NameKeys& keys,
                                  const Observation& seen, const Forest& forest);

// The right parts come from one tree, or from a distribution over trees. Each has the share of the
// trees that it is part of. Only the words are there if no tree could be used.
struct LatticeExample {
  void add_tree(const Grammar& grammar, const NameKeys& keys, const Lattice& lattice,
                const Tree& tree);
  // A tree's probability falls exponentially with its cost, at the rate `sharpness`.
  void add_forest(const Grammar& grammar, const NameKeys& keys, const Forest& forest,
                  float sharpness);

  Observation seen;
  std::vector<u32> candidates = {};
  std::vector<float> shares = {};  // Of those candidates.
  std::vector<Phrase> phrases = {};
  std::vector<Attachment> attachments = {};

  template <class Visit>
  void each_part(Visit visit) {
    visit(seen.sentence.words), visit(seen.places), visit(seen.candidates), visit(seen.text);
    visit(seen.ends), visit(candidates), visit(shares), visit(phrases), visit(attachments);
  }
};

template <class Example>
std::string encode(Example example) {
  std::string bytes;
  example.each_part([&](const auto& part) {
    const u32 size = size32(part);
    bytes.append(reinterpret_cast<const char*>(&size), sizeof size);
    bytes.append(reinterpret_cast<const char*>(part.data()), std::span(part).size_bytes());
  });
  return bytes;
}

template <class Example>
Example decode(std::string_view bytes) {
  const auto take = [&](void* target, std::size_t count) {
    if (bytes.copy(static_cast<char*>(target), count) < count) {
      throw std::invalid_argument("a training example is cut short");
    }
    bytes.remove_prefix(count);
  };
  Example example;
  example.each_part([&](auto& part) {
    u32 size = 0;
    take(&size, sizeof size);
    part.resize(std::min<std::size_t>(size, bytes.size()));
    take(part.data(), std::span(part).size_bytes());
  });
  return example;
}

}  // namespace headway
