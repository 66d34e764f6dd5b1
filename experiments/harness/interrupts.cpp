#include "harness/interrupts.hpp"

#include <array>
#include <atomic>
#include <condition_variable>
#include <csignal>
#include <mutex>

namespace stiefel::harness {
namespace {

// Handlers and not a signal mask, since a mask would not cover the threads of the BLAS.
constexpr std::array kInterrupts = {SIGINT, SIGTERM, SIGHUP};
std::array<struct sigaction, kInterrupts.size()> earlier_actions;
std::atomic<int> waiting_interrupt = 0;

std::mutex deferral_mutex;
std::condition_variable interrupt_delivered;
int deferrals = 0;
thread_local int own_deferrals = 0;

}  // namespace

DeferredInterrupts::DeferredInterrupts() {
  std::unique_lock lock(deferral_mutex);
  // Threads that took turns could otherwise put an interrupt off for ever.
  interrupt_delivered.wait(
      lock, [] { return own_deferrals > 0 || waiting_interrupt == 0 || deferrals == 0; });
  ++own_deferrals;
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
  const std::lock_guard lock(deferral_mutex);
  --own_deferrals;
  if (--deferrals == 0) {
    for (std::size_t i = 0; i < kInterrupts.size(); ++i) {
      sigaction(kInterrupts[i], &earlier_actions[i], nullptr);
    }
    if (const int number = waiting_interrupt.exchange(0)) {
      std::raise(number);
    }
    interrupt_delivered.notify_all();
  }
}

}  // namespace stiefel::harness
