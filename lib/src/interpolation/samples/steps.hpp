#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/model.hpp"

// A step joins a sample to its neighbour in the minimum spanning tree of the parameters.

namespace stiefel::detail {

using Remarks = std::vector<Remark>;

/// The steps of the neighbour tree, from its root outwards, and the one that closes a closed curve.
std::vector<Step> unmeasured_steps(const Dataset& data);

/// Fills Dataset::steps for the aligned bases, and warns of those that are too long.
Remarks measure_steps(Dataset& data);

/// Whether a curve truly turns by over 90° in most steps. Leaving a sample out then opens a gap of
/// over 180°, which a fold crosses the wrong way round.
bool outruns_folds(const Dataset& data);

/// With d > 1 parameters, each sample with its 2d nearest ones. Unlike steps, these form loops.
std::vector<std::pair<Index, Index>> neighbour_pairs(const Dataset& data);

/// Signs are aligned along the steps only. This remarks on the first other pair of neighbours whose
/// columns point against each other.
void find_seam(const Dataset& data, Remarks& remarks);

/// "columns 1, 4".
std::string name_columns(const std::vector<Index>& columns);

}  // namespace stiefel::detail
