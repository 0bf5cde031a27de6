// A layer of a network, in eight-bit arithmetic.
//
// The products are exact integers, so every kernel gives the same result to the last bit.
#pragma once

#include <memory>

#include "headway/store/sections.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define HEADWAY_X86
#elif defined(__aarch64__)
#define HEADWAY_NEON
#endif

// Compiles a function's loops both plainly and for AVX2, where the loader can choose between them.
// Both give the same bits. The sanitizers start too late for that choice.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && defined(NDEBUG)
#define HEADWAY_VECTORIZED [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define HEADWAY_VECTORIZED
#endif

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

  u32 inputs_;
  Span<float> scales_, biases_;
  std::vector<Block> blocks_;
  Multiply multiply_one_, multiply_group_;
  std::vector<int> zeros_;  // The sums for an input of zeros.
};

}  // namespace headway
