#pragma once

#include <vector>

#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/batch.hpp"

// A map for each item of a batch, on all the library's threads. From 4 items on, with up to 16
// columns and 1024 entries, the CPU's vectors run across the items, which is several times faster
// than a call for each.
//
// The results agree with those of single calls to rounding. Their bytes depend neither on an item's
// place, nor on what the others hold, nor on the threads. The errors are those of the first item
// that has one, which is their sample(); `out` is then partly written. All batches must have the
// same count, and the items of `out` must lie apart. It may overlap an argument, at the price of a
// temporary batch.

namespace stiefel {

/// out = the polar factor of M.
void project_to_manifold_batch(const OutputBatch& out, const InputBatch& matrices);

/// out = the part of M that is tangent at U.
void project_to_tangent_batch(const OutputBatch& out, const InputBatch& points,
                              const InputBatch& matrices);

/// out = Exp_U(ξ).
void exponential_batch(const OutputBatch& out, const InputBatch& points, const InputBatch& tangents,
                       double beta = kEuclidean);

/// out = Log_U(V). Returns the items whose geodesic is only the shortest found, and not proven so.
[[nodiscard]] std::vector<Index> logarithm_batch(const OutputBatch& out, const InputBatch& from,
                                                 const InputBatch& to, double beta = kEuclidean);

/// out = dist(U, V), for a vector with one entry for each item. Returns as logarithm_batch does.
[[nodiscard]] std::vector<Index> distance_batch(Eigen::Ref<Vector> out, const InputBatch& from,
                                                const InputBatch& to, double beta = kEuclidean);

}  // namespace stiefel
