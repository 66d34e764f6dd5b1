#pragma once

#include "interpolation/methods/method.hpp"

// The data for the likelihood: a few blocks of samples. Each block is compressed in a way that
// keeps the norm of every linear combination of its samples.

namespace stiefel::detail {

struct SampleBlock {
  std::vector<Index> samples;
  Matrix values;  ///< a row for each sample, less their mean, in the units of Dataset::error
};

/// One block of all samples if they are few. Else blocks of neighbours, and of ever sparser
/// subsets, so that every distance from the least to the whole range is seen at a bounded cost.
std::vector<SampleBlock> likelihood_blocks(const Dataset& data, Quantity quantity);

/// An upper bound on the noise: the residual of a high-degree polynomial fit to nearby samples.
/// Unlike the likelihood, this resolves noise down to rounding (compare Moré and Wild, 2011).
double noise_ceiling(const Dataset& data, const std::vector<bool>& logarithmic, Quantity quantity);

/// The k-th term of the golden-ratio sequence, a low-discrepancy sequence in [0, 1).
double golden_sequence(Index k);

}  // namespace stiefel::detail
