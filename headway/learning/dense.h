// A layer of a network, in eight-bit arithmetic.
//
// The products are exact integers, so every kernel gives the same result to the last bit.
//
// A narrow layer has short rows of weights, and scales its inputs so that the product of the two
// lengths fits in sixteen bits. By the Cauchy–Schwarz inequality, so does every sum. A kernel may
// then drop all higher bits on the way, which saves an instruction in three where there is no VNNI.
#pragma once

#include <memory>

#include "headway/learning/vectors.h"
#include "headway/store/sections.h"

namespace headway {

// Room for a layer's outputs. Unlike a vector, it is not filled with zeros first.
class Scratch : public std::span<float> {
 public:
  explicit Scratch(std::size_t size) : span(new float[size], size), owner_(data()) {}

 private:
  std::unique_ptr<float[]> owner_;
};

enum class Kernel { kPortable, kAvx2, kAvx512, kVnni, kNeon };

// Those that this processor can run, the fastest last.
std::vector<Kernel> usable_kernels();

class Dense {
 public:
  explicit Dense(const stored::Dense& layer, Kernel kernel = usable_kernels().back());

  u32 inputs() const { return inputs_; }
  u32 outputs() const { return size32(scales_); }
  // Maps each row of `inputs()` values to a row of `outputs()`.
  void apply(Span<float> rows, std::span<float> out) const;

 private:
  // A tile of the matrix. All the tiles of the first rows come first, from left to right.
  struct alignas(64) Block {
    std::int8_t values[stored::kBlockRows][stored::kBlockColumns];
  };
  friend struct Kernels;
  // Adds up the products of a band of blocks with one row of inputs, or with a group of rows.
  using Multiply = void (*)(Span<Block> blocks, const u8* inputs, u32 columns, int* sums);

  Span<Block> band(u32 top) const;
  float longest_row() const;

  u32 inputs_;
  bool is_narrow_;
  float longest_input_ = kInfinity;
  Span<float> scales_, biases_;
  std::vector<Block> blocks_;
  Multiply multiply_one_, multiply_group_;
  std::vector<int> zeros_;  // The sums for an input of zeros.
};

}  // namespace headway
