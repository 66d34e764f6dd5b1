#pragma once

namespace stiefel::harness {

/// While one of these lives, Ctrl-C, SIGTERM and SIGHUP wait, so that a set of files is either
/// written whole or not begun. They may nest, but only one thread may use them.
class DeferredInterrupts {
 public:
  DeferredInterrupts();
  ~DeferredInterrupts();
  DeferredInterrupts(const DeferredInterrupts&) = delete;
  DeferredInterrupts& operator=(const DeferredInterrupts&) = delete;
};

}  // namespace stiefel::harness
