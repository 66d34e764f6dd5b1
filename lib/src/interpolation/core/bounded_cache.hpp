#pragma once

#include <pthread.h>

#include <map>
#include <memory>
#include <mutex>

namespace stiefel::detail {

/// One lock for all caches. A fork waits for it, so the child never finds it taken.
inline std::mutex cache_mutex;
inline const int cache_fork_handlers = pthread_atfork(
    [] { cache_mutex.lock(); }, [] { cache_mutex.unlock(); }, [] { cache_mutex.unlock(); });

/// Results that can be computed again, for any number of threads. When they outgrow the budget,
/// all are forgotten: work moves along a curve, so what it needs next comes back at once.
template <typename Key, typename Value>
class BoundedCache {
 public:
  explicit BoundedCache(double budget) : budget_(budget) {}

  /// `cost` is in the budget's units.
  template <typename Make>
  std::shared_ptr<const Value> get(const Key& key, double cost, const Make& make) const {
    {
      const std::lock_guard lock(cache_mutex);
      if (const auto found = values_.find(key); found != values_.end()) {
        return found->second;
      }
    }
    std::shared_ptr<const Value> value = make();
    const std::lock_guard lock(cache_mutex);
    if (spent_ + cost > budget_) {
      values_.clear();
      spent_ = 0.0;
    }
    spent_ += cost;
    return values_.emplace(key, std::move(value)).first->second;
  }

 private:
  double budget_;
  mutable double spent_ = 0.0;
  mutable std::map<Key, std::shared_ptr<const Value>> values_;
};

/// One value that is made at its first use. Threads that come at once may each make it, so none
/// waits where it could not be cancelled.
template <typename Value>
class Lazy {
 public:
  template <typename Make>
  const Value& get(const Make& make) {
    return *cache_.get(0, 0.0, make);
  }

 private:
  BoundedCache<int, Value> cache_{1.0};
};

}  // namespace stiefel::detail
