#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::experiments {

/// A basis for every point of the unit cube. Each parameter moves it less than the one before.
using KnownField = std::function<Matrix(const Vector& parameter)>;

/// The like of a known curve in several parameters: of qr, svd or long. Empty for any other.
KnownField known_field(const std::string& name, std::uint32_t seed, Index n, Index p,
                       Index parameters);

}  // namespace stiefel::experiments
