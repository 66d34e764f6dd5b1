#include "harness/interrupts.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace stiefel::harness {
namespace {

// Handlers and not a signal mask, since a mask would not cover the threads of the BLAS.
constexpr std::array kInterrupts = {SIGINT, SIGTERM, SIGHUP};
std::array<struct sigaction, kInterrupts.size()> earlier_actions;
std::atomic<int> waiting_interrupt = 0;
int deferrals = 0;

}  // namespace

DeferredInterrupts::DeferredInterrupts() {
  if (deferrals++ == 0) {
    struct sigaction action {};
    action.sa_handler = [](int number) { waiting_interrupt = number; };
    action.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < kInterrupts.size(); ++i) {
      sigaction(kInterrupts[i], &action, &earlier_actions[i]);
    }
  }
}

DeferredInterrupts::~DeferredInterrupts() {
  if (--deferrals == 0) {
    for (std::size_t i = 0; i < kInterrupts.size(); ++i) {
      sigaction(kInterrupts[i], &earlier_actions[i], nullptr);
    }
    if (const int number = waiting_interrupt.exchange(0)) {
      std::raise(number);
    }
  }
}

}  // namespace stiefel::harness
