// A large matrix that never changes, in sixteen-bit integers. With AVX2 its products take half the
// time of those in floating point. Elsewhere `neural/frozen.py` leaves them to PyTorch.
//
// Every row, of the matrix and of the inputs, is scaled to one Euclidean length before rounding. By
// the Cauchy–Schwarz inequality no sum can then overflow, and a value keeps about ten bits.
#pragma once

#include "headway/support/base.h"

namespace headway {

class FixedPointMatrix {
 public:
  static bool is_usable();

  // `weights` has a row of `inputs` values for each output.
  FixedPointMatrix(Span<float> weights, u32 inputs);

  u32 inputs() const { return inputs_; }
  u32 outputs() const { return outputs_; }
  // Maps each row of `inputs()` values to a row of `outputs()`.
  void apply(Span<float> rows, std::span<float> out) const;

  // The weights of two neighbouring inputs, for each output of a panel.
  static constexpr u32 kPanel = 16;
  struct alignas(64) Strip {
    std::int16_t values[kPanel][2];
  };

 private:
  u32 inputs_, outputs_, pairs_;
  std::vector<Strip> strips_;  // One panel after another.
  std::vector<float> steps_;   // The real value of one integer step, for each output.
};

}  // namespace headway
