#pragma once

#include "interpolation/methods/method.hpp"

// The samples as the likelihood sees them: in a few blocks, each of which keeps only the lengths of
// its members' linear combinations.

namespace stiefel::detail {

struct SampleBlock {
  std::vector<Index> samples;
  Matrix values;  ///< a row for each sample, less their mean, in the units of Dataset::error
};

/// Makes the block of these samples.
using BlockMaker = std::function<SampleBlock(std::vector<Index> samples)>;

/// Of the entries, the projectors or the snapshots. The dataset must outlive it.
BlockMaker blocks_of_quantity(const Dataset& data, Quantity quantity);

/// One block of all samples if they are few. Else blocks of neighbours, and of ever sparser
/// subsets, so that every distance from the least to the whole range is seen at a bounded cost.
std::vector<SampleBlock> likelihood_blocks(const Dataset& data, const BlockMaker& make);

/// What polynomials of high degree leave of neighbouring samples, which the noise cannot exceed.
/// Unlike the likelihood, this sees down to rounding (compare Moré and Wild, 2011).
double noise_ceiling(const Dataset& data, const std::vector<bool>& logarithmic,
                     const BlockMaker& make);

/// The k-th of a sequence in [0, 1) whose every start is evenly spread.
double golden_sequence(Index k);

}  // namespace stiefel::detail
