#pragma once

#include <pthread.h>

#include <cstddef>
#include <memory>
#include <mutex>
#include <random>
#include <unordered_map>
#include <utility>
#include <vector>

namespace stiefel::detail {

/// One lock for all caches. A fork waits for it, so the child never finds it taken.
inline std::mutex cache_mutex;
inline const int cache_fork_handlers = pthread_atfork(
    [] { cache_mutex.lock(); }, [] { cache_mutex.unlock(); }, [] { cache_mutex.unlock(); });

/// A thread-safe cache of recomputable results. Eviction is random, since LRU would never hit on a
/// cyclic scan that exceeds the budget.
template <typename Value>
class BoundedCache {
 public:
  using Key = std::ptrdiff_t;

  explicit BoundedCache(double budget) : budget_(budget) {}

  /// `cost` is in the budget's units.
  template <typename Make>
  std::shared_ptr<const Value> get(Key key, double cost, const Make& make) const {
    {
      const std::lock_guard lock(cache_mutex);
      if (const auto found = values_.find(key); found != values_.end()) {
        return found->second;
      }
    }
    std::shared_ptr<const Value> value = make();
    const std::lock_guard lock(cache_mutex);
    while (spent_ + cost > budget_ && !costs_.empty()) {
      std::swap(costs_[random_() % costs_.size()], costs_.back());
      values_.erase(costs_.back().first);
      spent_ -= costs_.back().second;
      costs_.pop_back();
    }
    const auto [entry, is_new] = values_.emplace(key, std::move(value));
    if (is_new) {
      costs_.emplace_back(key, cost);
      spent_ += cost;
    }
    return entry->second;
  }

 private:
  double budget_;
  mutable double spent_ = 0.0;
  mutable std::unordered_map<Key, std::shared_ptr<const Value>> values_;
  mutable std::vector<std::pair<Key, double>> costs_;
  mutable std::minstd_rand random_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): any sequence serves
};

/// A value computed on first use. Concurrent threads may each compute it, so that none blocks in a
/// wait that cannot be cancelled.
template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(const Make& make) {
    return *cache_.get(0, 0.0, make);
  }

 private:
  BoundedCache<Value> cache_{1.0};
};

}  // namespace stiefel::detail
