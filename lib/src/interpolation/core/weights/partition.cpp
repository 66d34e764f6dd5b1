#include "interpolation/core/weights/partition.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "interpolation/core/indices.hpp"
#include "interpolation/core/naming.hpp"
#include "interpolation/core/weights/kernel_rule.hpp"

namespace stiefel::detail {
namespace {

/// The capacity of the patch cache, in doubles: 16 MB.
constexpr double kPatchBudget = 2e6;

/// The cache holds at least this many patches, however large they are.
constexpr double kFewestKeptPatches = 32;

/// With several parameters, the patches have Shepard's weights, cut off at this fraction of their
/// mean. That leaves about three patches at each position.
constexpr double kShepardCutOff = 0.15;

double patch_size(const Recipe& recipe) {
  const auto window = static_cast<double>(recipe.window);
  return 50.0 + window * (has_kernel(recipe) ? window : 20.0);
}

std::vector<LocalStencil> shares_of_interval(const Layout& layout, const Vector& position) {
  const Index left = layout.interval(position);
  const double width = layout.positions(0, left + 1) - layout.positions(0, left);
  const double s = (position[0] - layout.positions(0, left)) / width;
  if (s <= 0.0 || s >= 1.0) {
    return {{.anchor = s <= 0.0 ? left : left + 1}};
  }
  const double share = s * s * (3.0 - 2.0 * s);
  const double rate = 6.0 * s * (1.0 - s) / width;
  return {{left, 1.0 - share, -rate}, {left + 1, share, rate}};
}

std::vector<LocalStencil> shares_by_distance(const Layout& layout, int exponent,
                                             const Vector& position, int direction) {
  const Eigen::ArrayXd squares = layout.squared_distances(position);
  Index nearest = 0;
  if (const double least = squares.minCoeff(&nearest); least == 0.0 || !std::isfinite(least)) {
    return {{.anchor = nearest}};
  }
  // A common factor cancels from the shares, so the nearest distance counts as a constant.
  const Eigen::ArrayXd ratios = squares[nearest] / squares;
  Eigen::ArrayXd shepard = ratios;
  for (int k = 1; k < exponent; ++k) {
    shepard *= ratios;
  }
  Eigen::ArrayXd rates = Eigen::ArrayXd::Zero(shepard.size());
  if (direction != kValue) {
    const double density = layout.density[direction];
    rates = 2.0 * exponent * density * density * shepard / squares *
            (layout.positions.row(direction).transpose().array() - position[direction]);
  }
  const double mean = shepard.square().sum() / shepard.sum();
  const double mean_rate = (2.0 * (shepard * rates).sum() - mean * rates.sum()) / shepard.sum();
  std::vector<LocalStencil> pieces;
  double total = 0.0;
  double total_rate = 0.0;
  for (Index i = 0; i < shepard.size(); ++i) {
    if (const double excess = shepard[i] - kShepardCutOff * mean; excess > 0.0) {
      pieces.push_back(
          {i, excess * excess, 2.0 * excess * (rates[i] - kShepardCutOff * mean_rate)});
      total += pieces.back().weight;
      total_rate += pieces.back().rate;
    }
  }
  for (LocalStencil& piece : pieces) {
    piece.weight /= total;
    piece.rate = (piece.rate - piece.weight * total_rate) / total;
  }
  return pieces;
}

}  // namespace

Stencil flatten(std::vector<LocalStencil> pieces) {
  if (pieces.size() == 1) {
    return std::move(pieces[0].stencil);
  }
  std::map<std::pair<Index, int>, Term> terms;
  for (const LocalStencil& piece : pieces) {
    for (const Term& term : piece.stencil) {
      Term& sum =
          terms.try_emplace({term.node, term.slope}, Term{term.node, term.slope}).first->second;
      sum.weight += piece.weight * term.weight;
      sum.rate += piece.weight * term.rate + piece.rate * term.weight;
    }
  }
  Stencil stencil;
  for (const auto& entry : terms) {
    stencil.push_back(entry.second);
  }
  return stencil;
}

PartitionOfUnity::PartitionOfUnity(Layout layout, Recipe recipe, PatchFilter admits)
    : layout_(std::move(layout)),
      recipe_(std::move(recipe)),
      admits_(std::move(admits)),
      patches_(std::max(kPatchBudget, kFewestKeptPatches * patch_size(recipe_))) {}

bool PartitionOfUnity::is_blended() const {
  return layout_.size() > 1 && recipe_.window > 0 &&
         (admits_ || recipe_.smooths || recipe_.window < layout_.size());
}

bool PartitionOfUnity::admits(Index anchor, Index previous, Index next) const {
  return !admits_ || admits_(layout_.nodes[anchor], layout_.nodes[previous], layout_.nodes[next]);
}

std::vector<Index> PartitionOfUnity::members(Index anchor) const {
  if (!is_blended()) {
    return index_range(0, layout_.size());
  }
  if (layout_.dimension() == 1) {
    Index first = anchor;
    Index last = anchor;
    for (bool left = true, right = true; (left || right) && last - first + 1 < recipe_.window;) {
      left = left && first > 0 && admits(anchor, first, first - 1);
      first -= left ? 1 : 0;
      right = right && last - first + 1 < recipe_.window && last + 1 < layout_.size() &&
              admits(anchor, last, last + 1);
      last += right ? 1 : 0;
    }
    return index_range(first, last + 1);
  }
  std::vector<Index> taken{anchor};
  for (const Index next : layout_.nearest(layout_.positions.col(anchor), recipe_.window)) {
    const auto distance = [&](Index member) {
      return (layout_.positions.col(member) - layout_.positions.col(next)).squaredNorm();
    };
    if (next != anchor && admits(anchor, std::ranges::min(taken, {}, distance), next)) {
      taken.push_back(next);
    }
  }
  return taken;
}

std::unique_ptr<PartitionOfUnity::Patch> PartitionOfUnity::make_patch(Index anchor) const {
  auto patch = std::make_unique<Patch>(Patch{members(anchor)});
  std::vector<bool> has_slopes;
  for (const Index member : patch->members) {
    has_slopes.push_back(recipe_.uses_derivatives && !layout_.nodes[member].lacks_slopes);
  }
  try {
    patch->rule =
        make_rule(recipe_, layout_.positions(Eigen::seqN(0, layout_.dimension()), patch->members),
                  data_terms(has_slopes, layout_.dimension()), layout_.positions.col(anchor),
                  layout_.scaling.extent());
  } catch (Error& error) {
    const Index sample = layout_.nodes[patch->members[error.sample().value_or(0)]].sample;
    error.blame(sample, numbered_sample(sample));
    throw;
  }
  return patch;
}

void PartitionOfUnity::require_reach(const Patch& patch, Index anchor,
                                     const Vector& position) const {
  const Index left = layout_.dimension() == 1 ? layout_.interval(position) : 0;
  const bool reaches = layout_.dimension() == 1
                           ? patch.members.front() <= left && patch.members.back() > left
                           : std::ssize(patch.members) > layout_.dimension();
  if (!reaches) {
    throw_for_sample(layout_.nodes[anchor].sample,
                     DomainError(DomainError::Reason::chart_wraps,
                                 "a neighbouring sample is outside the domain of the chart " +
                                     recipe_.chart + " anchored there"));
  }
}

std::optional<Index> PartitionOfUnity::sample_node_at(const Vector& position) const {
  if (recipe_.smooths) {
    return std::nullopt;
  }
  const Index node = layout_.nearest(position, 1)[0];
  return layout_.positions.col(node) == position ? std::optional(node) : std::nullopt;
}

/// Adds the patch's residual at the nearest node, times a bump that is 1 there.
void PartitionOfUnity::snap_to_sample(Stencil& stencil, const Patch& patch, const Vector& position,
                                      int direction) const {
  const Index node = layout_.nearest(position, 1)[0];
  const Vector centre = layout_.positions.col(node);
  const Vector spacing = layout_.positions.col(layout_.nearest(centre, 2)[1]) - centre;
  const Vector scales =
      layout_.density / (recipe_.snap_radius * spacing.cwiseProduct(layout_.density).norm());
  const Vector offset = (position - centre).cwiseProduct(scales);
  const double inside = 1.0 - offset.squaredNorm();
  if (!(inside > 0.0) || std::ranges::count(patch.members, node) == 0) {
    return;
  }
  const double rate =
      direction == kValue ? 0.0 : -4.0 * inside * offset[direction] * scales[direction];
  const Stencil at_node = patch.rule(centre, kValue);
  for (std::size_t k = 0; k < stencil.size(); ++k) {
    const bool is_sample = patch.members[at_node[k].node] == node && at_node[k].slope == kValue;
    const double residual = (is_sample ? 1.0 : 0.0) - at_node[k].weight;
    stencil[k].weight += inside * inside * residual;
    stencil[k].rate += rate * residual;
  }
}

/// Removes the rounding errors of kriging's weights at a node.
void PartitionOfUnity::pin_to_node(Stencil& stencil, Index node, int direction) const {
  const double jacobian = layout_.scaling.jacobian(layout_.positions.col(node))[direction];
  for (Term& term : stencil) {
    term.weight = term.node == node && term.slope == kValue ? 1.0 : 0.0;
    if (recipe_.uses_derivatives && !layout_.nodes[node].lacks_slopes) {
      term.rate = term.node == node && term.slope == direction ? jacobian : 0.0;
    }
  }
}

std::vector<LocalStencil> PartitionOfUnity::at(const Vector& position, int direction) const {
  const std::optional<Index> node = sample_node_at(position);
  if (node && direction == kValue) {
    return {{.anchor = *node, .stencil = {{.node = *node, .weight = 1.0}}}};
  }
  std::vector<LocalStencil> pieces = pieces_at(position, direction, [&](const Patch& patch) {
    Stencil stencil = patch.rule(position, direction);
    if (recipe_.snap_radius > 0.0 && layout_.size() > 1) {
      snap_to_sample(stencil, patch, position, direction);
    }
    return stencil;
  });
  if (node && recipe_.scheme == Scheme::kriging && recipe_.snap_radius == 0.0) {
    pin_to_node(pieces[0].stencil, *node, direction);
  }
  return pieces;
}

bool PartitionOfUnity::has_closed_form_folds() const {
  // A chart must not be anchored at the missing sample, and a polynomial must not depend on it.
  const Index members = is_blended() ? std::min(recipe_.window, layout_.size()) : layout_.size();
  const int degree = recipe_.scheme == Scheme::kriging ? 0 : recipe_.degree / 2;
  return has_kernel(recipe_) && !admits_ &&
         members > 2 * monomial_count(layout_.dimension(), degree);
}

std::vector<LocalStencil> PartitionOfUnity::without(Index sample, const Vector& position) const {
  return pieces_at(position, kValue, [&](const Patch& patch) {
    std::vector<Index> missing;
    for (Index k = 0; k < std::ssize(patch.members); ++k) {
      if (layout_.nodes[patch.members[k]].sample == sample) {
        missing.push_back(k);
      }
    }
    return patch.rule.target<KernelRule>()->without(missing, position);
  });
}

std::vector<LocalStencil> PartitionOfUnity::pieces_at(
    const Vector& position, int direction,
    const std::function<Stencil(const Patch&)>& weigh) const {
  std::vector<LocalStencil> pieces =
      !is_blended() ? std::vector<LocalStencil>(1)
      : layout_.dimension() == 1
          ? shares_of_interval(layout_, position)
          : shares_by_distance(layout_, recipe_.blend_exponent, position, direction);

  for (LocalStencil& piece : pieces) {
    const auto patch =
        patches_.get(piece.anchor, patch_size(recipe_), [&] { return make_patch(piece.anchor); });
    if (admits_ && is_blended()) {
      require_reach(*patch, piece.anchor, position);
    }
    piece.stencil = weigh(*patch);
    require_moderate_weights(piece.stencil, recipe_.scheme);
    for (Term& term : piece.stencil) {
      term.node = patch->members[term.node];
      if (term.slope != kValue) {
        const double jacobian =
            layout_.scaling.jacobian(layout_.positions.col(term.node))[term.slope];
        term.weight *= jacobian;
        term.rate *= jacobian;
      }
    }
  }
  return pieces;
}

}  // namespace stiefel::detail
