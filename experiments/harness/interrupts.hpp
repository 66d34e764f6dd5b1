#pragma once

#include <map>

namespace stiefel::harness {

/// Defers SIGINT, SIGTERM and SIGHUP until destruction, so that a set of files is never left half
/// written. Instances may nest, but only one thread may use them.
class DeferredInterrupts {
 public:
  DeferredInterrupts();
  ~DeferredInterrupts();
  DeferredInterrupts(const DeferredInterrupts&) = delete;
  DeferredInterrupts& operator=(const DeferredInterrupts&) = delete;

 private:
  std::map<int, void (*)(int)> earlier_handlers_;
};

}  // namespace stiefel::harness
