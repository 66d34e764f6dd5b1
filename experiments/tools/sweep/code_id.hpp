#pragma once

#include <string>

namespace stiefel::sweep {

/// A hash of the ELF notes, and so of the build ID, of each of the product's libraries in this
/// process. Unlike the commit, it tells apart builds from uncommitted changes or from outside git.
std::string code_id();

}  // namespace stiefel::sweep
