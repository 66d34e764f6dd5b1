#include "harness/interrupts.hpp"

#include <atomic>
#include <csignal>

namespace stiefel::harness {

static std::atomic<int> waiting_interrupt = 0;

// Handlers and not a signal mask, since a mask would not cover the threads of the BLAS.
DeferredInterrupts::DeferredInterrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    earlier_handlers_[number] = std::signal(number, [](int raised) { waiting_interrupt = raised; });
  }
}

DeferredInterrupts::~DeferredInterrupts() {
  for (const auto& [number, handler] : earlier_handlers_) {
    std::signal(number, handler);
  }
  if (const int number = waiting_interrupt.exchange(0)) {
    std::raise(number);  // An outer instance defers it again.
  }
}

}  // namespace stiefel::harness
