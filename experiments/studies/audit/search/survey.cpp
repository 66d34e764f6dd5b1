#include "studies/audit/search/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <iterator>
#include <limits>
#include <utility>

#include "studies/audit/search/witness.hpp"

namespace stiefel::audit {
namespace {

/// One probe on one shape, and what was seen there.
struct Site {
  const Probe* probe = nullptr;
  Shape shape;
  std::vector<Observation> samples;
  std::vector<Observation> searches;
};

std::vector<Site> plan_sites(const std::vector<Probe>& probes, const Workload& workload) {
  std::vector<Site> sites;
  for (const Probe& probe : probes) {
    std::vector<Shape> taken;
    std::vector<Shape> manifolds = workload.shapes();
    if (probe.must_level_off) {
      std::ranges::copy(workload.medium_shapes(), std::back_inserter(manifolds));
    }
    for (const Shape manifold : manifolds) {
      const std::optional<Shape> shape = probe.shape(manifold);
      if (!shape || std::ranges::find(taken, *shape) != taken.end()) {
        continue;
      }
      taken.push_back(*shape);
      const bool searched =
          probe.search == Probe::Search::all_shapes ||
          (probe.search == Probe::Search::small_shapes && workload.can_difference(*shape));
      sites.push_back({&probe, *shape, std::vector<Observation>(workload.samples),
                       std::vector<Observation>(searched ? workload.starts : 0)});
    }
  }
  return sites;
}

void observe_sites(std::vector<Site>& sites, const Workload& workload,
                   const harness::Workers& workers) {
  std::vector<std::pair<Site*, std::size_t>> samples;
  std::vector<std::pair<Site*, std::size_t>> searches;
  for (Site& site : sites) {
    for (std::size_t k = 0; k < site.samples.size(); ++k) {
      samples.emplace_back(&site, k);
    }
    for (std::size_t k = 0; k < site.searches.size(); ++k) {
      searches.emplace_back(&site, k);
    }
  }
  workers.for_each("samples", samples.size(), [&](std::size_t task) {
    const auto [site, k] = samples[task];
    Random random = workload.stream("sample " + site->probe->name, site->shape, k);
    site->samples[k] = sample(*site->probe, site->shape, random);
    site->samples[k].inputs.clear();
  });
  workers.for_each("worst-case searches", searches.size(), [&](std::size_t task) {
    const auto [site, k] = searches[task];
    Random random = workload.stream("search " + site->probe->name, site->shape, k);
    const int steps =
        std::min(workload.iterations, site->probe->short_climb.value_or(workload.iterations));
    site->searches[k] = search(*site->probe, site->shape, random, steps);
  });
}

std::optional<double> observed_ratio(const Probe& probe, const Observation& seen,
                                     std::size_t limit) {
  Check check(probe.limits[limit].part);
  check.add(seen.value, seen.bounds[limit]);
  return check.ratio();
}

double severity(const Probe& probe, const Observation& seen) {
  return (probe.limits.empty() ? seen.value : observed_ratio(probe, seen, 0))
      .value_or(-std::numeric_limits<double>::infinity());
}

const Observation& worst_search(const Site& site) {
  return *std::ranges::max_element(
      site.searches, {}, [&](const Observation& seen) { return severity(*site.probe, seen); });
}

/// Whether the site's search did better than all others of its probe and size class. Of those that
/// tie, it is the last, as larger shapes make the better examples.
bool deserves_witness(const Site& site, const std::vector<Site>& sites, const Workload& workload) {
  const Site* chosen = nullptr;
  double highest = -std::numeric_limits<double>::infinity();
  for (const Site& rival : sites) {
    if (rival.probe == site.probe && !rival.searches.empty() &&
        workload.can_difference(rival.shape) == workload.can_difference(site.shape)) {
      const double found = severity(*rival.probe, worst_search(rival));
      chosen = found >= highest - kRoundingAllowance ? &rival : chosen;
      highest = std::max(highest, found);
    }
  }
  return chosen == &site;
}

/// Returns the files' common stem.
std::string save_worst_inputs(const Site& site, harness::Results& results) {
  std::string stem = witness_stem(site.probe->name, site.shape);
  const Inputs& inputs = worst_search(site).inputs;
  const std::vector<std::string>& names = site.probe->input_names;
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    save_witness(stem, k < names.size() ? names[k] : "direction", inputs[k], results);
  }
  return stem;
}

void record_samples(const Site& site, harness::Table& table) {
  const Probe& probe = *site.probe;
  for (std::size_t k = 0; k < site.samples.size(); ++k) {
    const Observation& seen = site.samples[k];
    // A quantity that nothing bounds still gets a row.
    for (std::size_t limit = 0; limit < std::max<std::size_t>(probe.limits.size(), 1); ++limit) {
      const bool bounded = limit < probe.limits.size();
      table.add_row({probe.name, limit, bounded ? probe.limits[limit].part.claim : "", site.shape.n,
                     site.shape.p, k, seen.argument, seen.value,
                     limit == 0 ? seen.dense_norm : std::nullopt,
                     bounded ? seen.bounds[limit] : std::nullopt});
    }
  }
}

void record_search(const Site& site, const std::string& witness, harness::Table& table) {
  const Probe& probe = *site.probe;
  const Observation& worst = worst_search(site);
  if (probe.limits.empty()) {
    table.add_row({probe.name, 0, "", site.shape.n, site.shape.p, "", worst.value, "", "",
                   worst.iterations, witness});
  }
  for (std::size_t limit = 0; limit < probe.limits.size(); ++limit) {
    Check sampled(probe.limits[limit].part);
    for (const Observation& seen : site.samples) {
      sampled.add(seen.value, seen.bounds[limit]);
    }
    table.add_row({probe.name, limit, probe.limits[limit].part.claim, site.shape.n, site.shape.p,
                   sampled.ratio(), worst.value, worst.bounds[limit],
                   observed_ratio(probe, worst, limit), worst.iterations, witness});
  }
}

/// `suffix` gives the observations parts of their own.
void judge_observations(const Probe& probe, const std::vector<Observation>& all, Claims& claims,
                        std::string_view suffix = "") {
  for (std::size_t limit = 0; limit < probe.limits.size(); ++limit) {
    Part part = probe.limits[limit].part;
    part.quantity += suffix;
    Check& check = claims.check(part);
    for (const Observation& seen : all) {
      check.add(seen.value, seen.bounds[limit]);
    }
  }
}

/// Whether the probe's maximum over the larger shapes clearly exceeds that over the small ones, or
/// no larger shape could be measured.
bool may_still_grow(const Probe& probe, const std::vector<Site>& sites, const Workload& workload) {
  constexpr double kClearGrowth = 1.01;  // A short search ends within a per cent of its maximum.
  double on_small = 0.0;
  double on_larger = 0.0;
  for (const Site& site : sites) {
    if (site.probe != &probe) {
      continue;
    }
    double& maximum = workload.can_difference(site.shape) ? on_small : on_larger;
    for (const std::vector<Observation>* group : {&site.samples, &site.searches}) {
      for (const Observation& seen : *group) {
        maximum = std::max(maximum, seen.value.value_or(0.0));
      }
    }
  }
  if (on_larger > kClearGrowth * on_small) {
    fmt::print(stderr,
               "warning: {} still grows with the shape: from {:.4g} for n <= {} to {:.4g}\n",
               probe.name, on_small, workload.small, on_larger);
  }
  return on_larger == 0.0 || on_larger > kClearGrowth * on_small;
}

}  // namespace

harness::Results survey(const std::vector<Probe>& probes, const Workload& workload,
                        const harness::Workers& workers, Claims& claims) {
  std::vector<Site> sites = plan_sites(probes, workload);
  observe_sites(sites, workload, workers);

  harness::Results results = empty_results(survey_schemas());
  for (const Probe& probe : probes) {
    judge_observations(probe, {}, claims);  // a claim that no shape reaches is inconclusive
    if (probe.must_level_off && may_still_grow(probe, sites, workload)) {
      // An observation without a value makes a claim inconclusive, unless it is violated.
      const Observation unknown{.bounds =
                                    std::vector<std::optional<double>>(probe.limits.size(), 1.0)};
      judge_observations(probe, {unknown}, claims);
      if (workload.starts > 0) {
        judge_observations(probe, {unknown}, claims, kShortSearch);
      }
    }
  }
  for (const Site& site : sites) {
    judge_observations(*site.probe, site.samples, claims);
    record_samples(site, results.tables[kSamplesFile]);
  }
  for (const Site& site : sites) {
    if (!site.searches.empty()) {
      judge_observations(*site.probe, site.searches, claims,
                         site.probe->short_climb ? kShortSearch : "");
      const std::string witness =
          deserves_witness(site, sites, workload) ? save_worst_inputs(site, results) : "";
      record_search(site, witness, results.tables[kSearchFile]);
    }
  }
  return results;
}

std::vector<harness::TableSchema> survey_schemas() {
  using enum harness::Meaning;
  constexpr double kLanczosNoise = 1e-9;
  // Which local maximum a search ends at, and where on it, depends on rounding. The worst of all
  // searches does not, and claims.csv compares that.
  return {{kSamplesFile,
           {{"quantity", key},
            {"part", key},
            {"claim", key},
            {"n", key},
            {"p", key},
            {"sample", key},
            {"argument"},
            {"value", value, kLanczosNoise},
            {"dense_norm"},
            harness::Column{"bound"}.bounding("value")},
           {{"value", {"quantity"}, harness::SweepPlot::Summary::maximum, true}},
           has_retired_claim},
          {kSearchFile,
           {{"quantity", key},
            {"part", key},
            {"claim", key},
            {"n", key},
            {"p", key},
            harness::Column{"sampled_ratio", value, kLanczosNoise}.following("bound").labelled(
                "ratio to the bound at random inputs"),
            {"value", informative},
            harness::Column{"bound", informative}.bounding("value"),
            harness::Column{"ratio", informative}.labelled("ratio to the bound after the search"),
            {"iterations", informative},
            {"witness", informative}},
           {{"ratio", {"claim"}}, {"sampled_ratio", {"claim"}}},
           has_retired_claim}};
}

}  // namespace stiefel::audit
