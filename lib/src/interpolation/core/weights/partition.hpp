#pragma once

#include <functional>

#include "interpolation/core/bounded_cache.hpp"
#include "interpolation/core/weights/layout.hpp"
#include "interpolation/core/weights/rule.hpp"

// A recipe's weights on a layout of nodes. With windows, each node is the centre of a patch, which
// interpolates the nodes near it. The patches near a position are blended by a C¹ partition of
// unity, in which each patch has the weight 1 at its own centre.

namespace stiefel::detail {

/// One patch's stencil, and its blending weight. The terms index the layout's nodes. Weights of
/// slopes apply to derivatives by the user's parameters, and all rates are derivatives by position.
struct LocalStencil {
  Index anchor = 0;
  double weight = 1.0;
  double rate = 0.0;
  Stencil stencil;
};

/// Whether the patch of `anchor`, which holds `previous`, may also take its neighbour `next`.
using PatchFilter = std::function<bool(Node anchor, Node previous, Node next)>;

/// The terms of all pieces as one stencil, each datum once.
Stencil flatten(std::vector<LocalStencil> pieces);

class PartitionOfUnity {
 public:
  /// With `admits`, patches are kept apart even if each holds all nodes.
  PartitionOfUnity(Layout layout, Recipe recipe, PatchFilter admits = {});

  const Layout& layout() const { return layout_; }
  const Recipe& recipe() const { return recipe_; }

  /// Throws DomainError if the weights are huge, or a patch does not surround the position.
  std::vector<LocalStencil> at(const Vector& position, int direction) const;

  /// The node at which the curve has to pass through a sample, if the position is one.
  std::optional<Index> sample_node_at(const Vector& position) const;

  /// Whether `without` applies.
  bool has_closed_form_folds() const;

  /// The weights of the same patches if a sample were missing from each.
  std::vector<LocalStencil> without(Index sample, const Vector& position) const;

 private:
  struct Patch {
    std::vector<Index> members;
    Rule rule;
  };

  bool is_blended() const;
  std::vector<LocalStencil> pieces_at(const Vector& position, int direction,
                                      const std::function<Stencil(const Patch&)>& weigh) const;
  void snap_to_sample(Stencil& stencil, const Patch& patch, const Vector& position,
                      int direction) const;
  void pin_to_node(Stencil& stencil, Index node, int direction) const;
  bool admits(Index anchor, Index previous, Index next) const;
  std::vector<Index> members(Index anchor) const;
  std::unique_ptr<Patch> make_patch(Index anchor) const;
  void require_reach(const Patch& patch, Index anchor, const Vector& position) const;

  Layout layout_;
  Recipe recipe_;
  PatchFilter admits_;
  BoundedCache<Patch> patches_;
};

}  // namespace stiefel::detail
