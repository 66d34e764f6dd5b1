#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <ctime>
#include <memory>
#include <set>
#include <system_error>
#include <vector>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/process.hpp"
#include "harness/text.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::bench {
namespace {

/// peers.py, kept running, and asked one line at a time. It times the calls itself, so neither
/// Python's start nor the conversation counts.
class PeerServer {
 public:
  PeerServer(const std::string& python, const std::filesystem::path& folder, int threads) try
      : process_(
            {python, "-B", STIEFEL_PEER_SCRIPT, files_.path(), folder, std::to_string(threads)},
            {STDIN_FILENO, STDOUT_FILENO}) {
  } catch (const std::system_error& error) {
    throw harness::UsageError(std::string("--python: ") + error.what());
  }

  std::vector<std::string> ask(const std::string& request) {
    process_.send(request + "\n");
    std::string answer;
    while (!answer.ends_with('\n')) {
      answer += process_.receive(1);
    }
    return harness::split(answer, "\t\n");
  }

  /// Hands over the inputs and our result, by which the peer's is judged.
  void share(const Case& c) {
    if (!shared_.insert(c.name()).second) {
      return;
    }
    const Inputs& in = inputs_for(c.shape);
    if (shared_.insert(fmt::format("{} {}", c.shape.n, c.shape.p)).second) {
      for (const auto& [name, matrix] : {std::pair{"anchor", &in.anchor},
                                         {"tangent", &in.tangent},
                                         {"direction", &in.direction},
                                         {"point", &in.point},
                                         {"velocity", &in.velocity},
                                         {"far_point", &in.far_point}}) {
        save(name, *matrix);
      }
    }
    save("expected", c.prepare()());
    ask("choose\t" + c.name() + "\t" + harness::format_number(kLogTolerance));
  }

  /// The doubles that the request "share-wide" has written.
  std::vector<double> shared_operands() const {
    const std::string bytes = harness::read_file(files_.path() / "operands");
    std::vector<double> numbers(bytes.size() / sizeof(double));
    std::memcpy(numbers.data(), bytes.data(), bytes.size());
    return numbers;
  }

 private:
  void save(const char* name, const Matrix& m) const {
    harness::write_file(files_.path() / fmt::format("{}-{}-{}", name, m.rows(), m.cols()),
                        {reinterpret_cast<const char*>(m.data()), m.size() * sizeof(double)});
  }

  harness::TemporaryFolder files_;
  std::set<std::string> shared_;
  harness::Coprocess process_;
};

void time_peer(benchmark::State& state, PeerServer& server, const Case& c,
               const std::string& peer) {
  server.share(c);
  const auto calls = state.max_iterations;
  const auto answer = server.ask(fmt::format("time\t{}\t{}\t{}", c.name(), peer, calls));
  if (answer.size() != 3) {
    state.SkipWithError(answer.front().c_str());
    return;
  }
  while (state.KeepRunningBatch(calls)) {
    state.SetIterationTime(std::stod(answer[0]));
  }
  state.counters["error"] = std::stod(answer[1]);
  state.SetLabel(answer[2]);
}

/// A case of the wide table from C++, on the operands that Python has.
void time_wide_call(benchmark::State& state, PeerServer& server, const std::string& which) {
  const std::vector<std::string> words = server.ask("share-wide\t" + which);
  const MapSignature& map = map_signature(words.at(0));
  const Index count = std::stol(words.at(3));
  const Index rows = std::stol(words.at(4));
  const bool is_complex = words.at(6) == "complex";
  const Index columns = std::stol(words.at(5)) * (is_complex ? 2 : 1);
  const std::vector<double> numbers = server.shared_operands();
  std::vector<double> results(count * rows * columns);
  MapCall call{.axes = std::vector<Index>(count > 1 ? 1 : 0, count),
               .out = {results.data(), rows, columns, StorageOrder::by_rows},
               .out_step = rows * columns,
               .numbers = results.data(),
               .chart = &chart_type(words.at(1)),
               .beta = std::stod(words.at(2)),
               .lost_digits = LostDigits::restored,
               .is_complex = is_complex};
  for (std::size_t start = 0; start < numbers.size(); start += results.size()) {
    call.operands.push_back({{&numbers[start], rows, columns, StorageOrder::by_rows},
                             std::vector<Index>(call.axes.size(), call.out_step)});
  }
  while (state.KeepRunningBatch(state.max_iterations)) {
    const std::clock_t start = std::clock();
    for (benchmark::IterationCount k = 0; k < state.max_iterations; ++k) {
      apply_map(map, call);
    }
    state.SetIterationTime(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
}

/// All of these are timed by the CPU time that they take.
void register_wide_table(const std::shared_ptr<PeerServer>& server) {
  for (const std::string& name : server->ask("list-wide")) {
    const std::vector<std::string> parts = harness::split(name, "/");
    benchmark::RegisterBenchmark(("wide/" + name).c_str(), [server,
                                                            parts](benchmark::State& state) {
      const auto calls = state.max_iterations;
      const std::string seconds =
          server->ask(fmt::format("time-wide\t{}\t{}", harness::join(parts, "\t"), calls)).at(0);
      if (seconds == "none") {
        state.SkipWithError("no formula agrees with our result");
        return;
      }
      while (state.KeepRunningBatch(calls)) {
        state.SetIterationTime(std::stod(seconds));
      }
    })->UseManualTime();
    if (parts.at(2) == "package") {
      benchmark::RegisterBenchmark(fmt::format("wide/{}/{}/stiefel", parts[0], parts[1]).c_str(),
                                   [server, parts](benchmark::State& state) {
                                     time_wide_call(state, *server, parts[0] + "\t" + parts[1]);
                                   })
          ->UseManualTime();
    }
  }
}

}  // namespace

void register_peers(const std::string& python, const std::filesystem::path& folder) {
  // A BLAS reads its thread count as it loads, so each count has a Python of its own.
  for (const int threads : {1, 2}) {
    const auto server = std::make_shared<PeerServer>(python, folder, threads);
    if (threads == 1) {
      benchmark::AddCustomContext("peers", harness::join(server->ask("describe"), "; "));
      register_wide_table(server);
    }
    for (const Case& c : all_cases()) {
      if (threads == 2 && !c.is_tall()) {
        continue;
      }
      for (const std::string& peer : server->ask("list\t" + c.name())) {
        const std::string name = c.name() + "/" + peer + (threads == 2 ? kTwoThreads : "");
        benchmark::RegisterBenchmark(name.c_str(), [server, c, peer](benchmark::State& state) {
          time_peer(state, *server, c, peer);
        })->UseManualTime();
      }
    }
  }
}

}  // namespace stiefel::bench
