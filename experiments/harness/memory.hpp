#pragma once

#include <string>

namespace stiefel::harness {

/// The bytes that this process may use: the least of the machine's memory, its control group's
/// limit and the limit on its address space.
double memory_limit();

/// Throws UsageError, naming `what` and both sizes, if `bytes` exceeds memory_limit().
void require_memory(double bytes, const std::string& what);

}  // namespace stiefel::harness
