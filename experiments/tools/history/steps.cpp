#include "tools/history/steps.hpp"

#include <algorithm>
#include <iterator>
#include <optional>

namespace stiefel::history {
namespace {

// The measurable commit strictly between two that is nearest to their midpoint.
std::optional<std::size_t> measurable_middle(const Gauge& gauge, std::size_t low,
                                             std::size_t high) {
  const std::size_t middle = (low + high) / 2;
  for (std::size_t offset = 0; middle + offset < high; ++offset) {
    for (const std::size_t place : {middle - offset, middle + offset}) {
      if (place > low && place < high && gauge.can_measure(place)) {
        return place;
      }
    }
  }
  return std::nullopt;
}

// Bisects between the measurable `inside` and the unmeasurable `outside` for their boundary.
std::size_t measurable_edge(const Gauge& gauge, std::size_t inside, std::size_t outside) {
  while (std::max(inside, outside) - std::min(inside, outside) > 1) {
    const std::size_t middle = (inside + outside) / 2;
    (gauge.can_measure(middle) ? inside : outside) = middle;
  }
  return inside;
}

// Adds the points after `before`, up to `after`, and the steps among them.
void trace_between(const Gauge& gauge, std::size_t before, std::size_t after, Trace& trace) {
  Changes changes = gauge.changes(before, after);
  const auto middle = changes.empty() ? std::nullopt : measurable_middle(gauge, before, after);
  const std::size_t earlier_steps = trace.steps.size();
  if (middle) {
    trace_between(gauge, before, *middle, trace);
    trace_between(gauge, *middle, after, trace);
  } else {
    trace.points.push_back(after);
  }
  // What a half explains is no step of the whole.
  for (std::size_t i = earlier_steps; i < trace.steps.size(); ++i) {
    changes.erase(trace.steps[i].kind);
  }
  for (const auto& [kind, change] : changes) {
    trace.steps.push_back({before, after, kind, change, middle.has_value()});
  }
}

}  // namespace

Trace trace_steps(const Gauge& gauge, const std::vector<std::size_t>& samples) {
  std::set<std::size_t> usable;
  std::copy_if(samples.begin(), samples.end(), std::inserter(usable, usable.end()),
               gauge.can_measure);
  if (usable.empty()) {
    return {};
  }
  // A gap at an end of the range must not hide the commits between it and the next sample.
  if (const auto first = std::find(samples.begin(), samples.end(), *usable.begin());
      first != samples.begin()) {
    usable.insert(measurable_edge(gauge, *first, *std::prev(first)));
  }
  if (const auto next = std::upper_bound(samples.begin(), samples.end(), *usable.rbegin());
      next != samples.end()) {
    usable.insert(measurable_edge(gauge, *usable.rbegin(), *next));
  }
  Trace trace{{*usable.begin()}};
  for (auto next = std::next(usable.begin()); next != usable.end(); ++next) {
    trace_between(gauge, trace.points.back(), *next, trace);
  }
  return trace;
}

}  // namespace stiefel::history
