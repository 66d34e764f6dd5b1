#include "studies/audit/search/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <utility>

#include "studies/rows.hpp"

namespace stiefel::audit {
namespace {

/// One probe on one shape, and what was seen there.
struct Site {
  const Probe* probe = nullptr;
  Shape shape;
  std::vector<Observation> samples;
  std::vector<Observation> searches;

  const Observation& worst_search() const {
    return *std::ranges::max_element(searches, {}, &Observation::severity);
  }
};

std::vector<Site> plan_sites(const std::vector<Probe>& probes, const Workload& workload) {
  // Above the small shapes: one nearly square, one with n = 2p, and one larger in both.
  const Index s = workload.small;
  const std::vector<Shape> medium{{s + 2, s + 1}, {2 * s, s}, {3 * s, 2 * s}};
  std::vector<Site> sites;
  for (const Probe& probe : probes) {
    std::vector<Shape> taken;
    const auto further = probe.must_level_off ? medium : std::vector<Shape>();
    for (const Shape manifold : joined(workload.shapes(), further)) {
      const std::optional<Shape> shape = probe.inputs.shape(manifold);
      if (!shape || std::ranges::find(taken, *shape) != taken.end()) {
        continue;
      }
      taken.push_back(*shape);
      const bool searched = probe.search == Search::all_shapes ||
                            (probe.search == Search::small_shapes && workload.is_small(*shape));
      sites.push_back({&probe, *shape, std::vector<Observation>(workload.samples),
                       std::vector<Observation>(searched ? workload.starts : 0)});
    }
  }
  return sites;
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
    double& maximum = workload.is_small(site.shape) ? on_small : on_larger;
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

Part searched_part(const Probe& probe, Part part) {
  part.quantity += probe.max_steps ? kShortSearch : "";
  return part;
}

void record_samples(const Site& site, Evidence& evidence) {
  const Probe& probe = *site.probe;
  for (std::size_t k = 0; k < site.samples.size(); ++k) {
    const Observation& seen = site.samples[k];
    for (std::size_t limit = 0; limit < probe.limits.size(); ++limit) {
      const Part& part = probe.limits[limit].part;
      evidence.judge(part, seen.value, seen.bounds[limit]);
      evidence.add_row(
          kSamplesFile,
          {probe.name, limit, part.claim, site.shape.n, site.shape.p, k, seen.argument, seen.value,
           limit == 0 ? seen.dense_norm : std::nullopt, seen.bounds[limit]});
    }
  }
}

void record_searches(const Site& site, bool saves_witness, Evidence& evidence) {
  const Probe& probe = *site.probe;
  const Observation& worst = site.worst_search();
  const std::string witness = saves_witness ? witness_stem(probe.name, site.shape) : "";
  const auto names = joined(probe.inputs.names, {"direction"});
  for (std::size_t k = 0; saves_witness && k < worst.inputs.size(); ++k) {
    evidence.add_witness(fmt::format("{}-{}.csv", witness, names.at(k)), worst.inputs[k]);
  }
  for (std::size_t limit = 0; limit < probe.limits.size(); ++limit) {
    const Part& part = probe.limits[limit].part;
    for (const Observation& seen : site.searches) {
      evidence.judge(searched_part(probe, part), seen.value, seen.bounds[limit]);
    }
    Check sampled(part);
    for (const Observation& seen : site.samples) {
      sampled.add(seen.value, seen.bounds[limit]);
    }
    Check searched(part);
    searched.add(worst.value, worst.bounds[limit]);
    evidence.add_row(kSearchFile, {probe.name, limit, part.claim, site.shape.n, site.shape.p,
                                   sampled.ratio(), worst.value, worst.bounds[limit],
                                   searched.ratio(), worst.iterations, witness});
  }
}

}  // namespace

Evidence survey(std::vector<Probe> probes, const Workload& workload,
                const harness::Workers& workers) {
  for (Probe& probe : probes) {  // A quantity that nothing bounds still gets its rows.
    probe.limits.resize(std::max<std::size_t>(probe.limits.size(), 1));
  }
  std::vector<Site> sites = plan_sites(probes, workload);
  workers.for_each("samples", sites.size() * workload.samples, [&](std::size_t task) {
    Site& site = sites[task / workload.samples];
    const std::size_t k = task % workload.samples;
    Random random = workload.stream("sample " + site.probe->name, site.shape, k);
    site.samples[k] = sample(*site.probe, site.shape, random);
    site.samples[k].inputs.clear();
  });
  std::vector<Site*> searched;
  for (Site& site : sites) {
    if (!site.searches.empty()) {
      searched.push_back(&site);
    }
  }
  workers.for_each("worst-case searches", searched.size() * workload.starts, [&](std::size_t task) {
    Site& site = *searched[task / workload.starts];
    const std::size_t k = task % workload.starts;
    Random random = workload.stream("search " + site.probe->name, site.shape, k);
    site.searches[k] = search(*site.probe, site.shape, random, workload.iterations);
  });

  Evidence evidence;
  for (const Probe& probe : probes) {
    const bool grows = probe.must_level_off && may_still_grow(probe, sites, workload);
    for (const Limit& limit : probe.limits) {
      // This makes a claim inconclusive if no shape reaches it or, as a failure, if it still grows.
      evidence.judge(limit.part, std::nullopt, grows ? std::optional(1.0) : std::nullopt);
      if (grows && workload.starts > 0) {
        evidence.judge(searched_part(probe, limit.part), std::nullopt, 1.0);
      }
    }
  }
  for (const Site& site : sites) {
    record_samples(site, evidence);
  }
  // A tie goes to the later site, as larger shapes make the better examples.
  std::map<std::pair<const Probe*, bool>, const Site*> witnesses;
  for (const Site* site : searched) {
    const Site*& witness = witnesses[{site->probe, workload.is_small(site->shape)}];
    if (witness == nullptr ||
        site->worst_search().severity + kRoundingAllowance >= witness->worst_search().severity) {
      witness = site;
    }
  }
  for (const Site* site : searched) {
    record_searches(*site, witnesses[{site->probe, workload.is_small(site->shape)}] == site,
                    evidence);
  }
  return evidence;
}

std::string witness_stem(const std::string& name, Shape shape) {
  return fmt::format("witnesses/{}-{}x{}", name, shape.n, shape.p);
}

std::vector<harness::TableSchema> survey_schemas() {
  using enum harness::Meaning;
  using harness::Column;
  constexpr double kLanczosNoise = 1e-9;
  // Which local maximum a search ends at, and where on it, depends on rounding. The worst of all
  // searches does not, and claims.csv compares that.
  const auto keys = keyed_by({"quantity", "part", "claim", "n", "p"}, {});
  const std::vector<Column> of_samples = {{"sample", key},
                                          {"argument"},
                                          {"value", value, kLanczosNoise},
                                          {"dense_norm"},
                                          Column{"bound"}.bounding("value")};
  const std::vector<Column> of_searches = {
      Column{"sampled_ratio", value, kLanczosNoise}.following("bound").labelled(
          "ratio to the bound at random inputs"),
      {"value", informative},
      Column{"bound", informative}.bounding("value"),
      Column{"ratio", informative}.labelled("ratio to the bound after the search"),
      {"iterations", informative},
      {"witness", informative}};
  return {{kSamplesFile,
           joined(keys, of_samples),
           {{"value", {"quantity"}, harness::SweepPlot::Summary::maximum, true}},
           is_retired},
          {kSearchFile,
           joined(keys, of_searches),
           {{"ratio", {"claim"}}, {"sampled_ratio", {"claim"}}},
           is_retired},
          claims_schema()};
}

}  // namespace stiefel::audit
