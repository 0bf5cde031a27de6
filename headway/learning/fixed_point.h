// A large matrix that never changes, in integers. `neural/frozen.py` uses it for a pretrained
// encoder's layers, and leaves them to PyTorch on a processor with neither of its kernels.
//
// With AVX2 a value has sixteen bits. Every row, of the matrix and of the inputs, is scaled to one
// Euclidean length before rounding. By the Cauchy–Schwarz inequality no sum can then overflow.
//
// With VNNI it has eight. An encoder's states have a few huge components, beside which the rest
// would round to nothing. So all rows are first rotated by a Hadamard matrix, which spreads those
// out and leaves the products as they were (Ashkboos et al. 2024).
#pragma once

#include "headway/learning/dense.h"

namespace headway {

// The upper half of a float, as in PyTorch's `bfloat16`.
using Bfloat16 = std::uint16_t;

class FixedPointMatrix {
 public:
  // Those that this processor can run, the fastest last.
  static std::vector<Kernel> kernels();

  // `weights` has a row of `inputs` values for each output.
  FixedPointMatrix(Span<float> weights, u32 inputs, Kernel kernel);

  u32 inputs() const { return inputs_; }
  u32 outputs() const { return outputs_; }
  // Maps each row of `inputs()` values to a row of `outputs()`, and adds the biases to it.
  void apply(Span<float> rows, Span<float> biases, std::span<float> out) const;
  void apply(Span<Bfloat16> rows, Span<float> biases, std::span<Bfloat16> out) const;

  // A word holds two or four neighbouring values of a row. A strip has one for each output of a
  // panel.
  static constexpr u32 kPanel = 16;
  struct alignas(64) Strip {
    int words[kPanel];
  };

 private:
  template <class Value>
  void multiply(Span<Value> rows, Span<float> biases, std::span<Value> out) const;
  // Rounds a row, and returns the real value of one integer step.
  template <class Value>
  float round(Span<Value> row, std::vector<float>& padded, int* words) const;

  u32 inputs_, outputs_;
  bool has_bytes_;
  u32 padded_inputs_, words_;  // In a row.
  std::vector<Strip> strips_;  // One panel after another.
  std::vector<float> steps_;   // For each output: the real value of one integer step,
  std::vector<int> zeros_;     // and the sum for an input of zeros.
};

}  // namespace headway
