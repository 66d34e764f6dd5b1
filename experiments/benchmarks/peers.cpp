#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <unistd.h>

#include <memory>
#include <set>
#include <system_error>

#include "benchmarks/cases.hpp"
#include "benchmarks/suite.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/process.hpp"
#include "harness/text.hpp"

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

void register_small_batches(const std::shared_ptr<PeerServer>& server) {
  for (const std::string& name : server->ask("batches")) {
    benchmark::RegisterBenchmark(("batch/" + name).c_str(), [server,
                                                             name](benchmark::State& state) {
      const auto calls = state.max_iterations;
      const auto answer = server->ask(fmt::format("time-batch\t{}\t{}", name, calls));
      while (state.KeepRunningBatch(calls)) {
        state.SetIterationTime(std::stod(answer.at(0)));
      }
      state.counters["error"] = std::stod(answer.at(1));
      state.counters["items"] = std::stod(answer.at(2));
    })->UseManualTime();
  }
}

}  // namespace

void register_peers(const std::string& python, const std::filesystem::path& folder) {
  // A BLAS reads its thread count as it loads, so each count has a Python of its own.
  for (const int threads : {1, 2}) {
    const auto server = std::make_shared<PeerServer>(python, folder, threads);
    if (threads == 1) {
      benchmark::AddCustomContext("peers", harness::join(server->ask("describe"), "; "));
      register_small_batches(server);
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
