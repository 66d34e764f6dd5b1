#include <fmt/format.h>
#include <unistd.h>

#include <memory>
#include <set>
#include <system_error>

#include "benchmarks/suite.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/process.hpp"

namespace stiefel::bench {
namespace {

/// peers.py, kept running, and asked one line at a time. It times the calls itself, so neither
/// Python's start nor the conversation counts.
class PeerServer {
 public:
  PeerServer(const std::string& python, const std::string& folder, int threads) try
      : process_(
            {python, "-B", STIEFEL_PEER_SCRIPT, files_.path(), folder, std::to_string(threads)},
            {STDIN_FILENO, STDOUT_FILENO}) {
  } catch (const std::system_error& error) {
    throw harness::UsageError(std::string("--python: ") + error.what());
  }

  /// The words of a request or an answer are separated by tabs.
  std::vector<std::string> ask(const std::string& request) {
    process_.send(request + "\n");
    std::string answer;
    while (!answer.ends_with('\n')) {
      answer += process_.receive(1);
    }
    return harness::split(answer, "\t\n");
  }

  /// A case as peers.py reads it. It ends with the files of the operands.
  static std::string fields(const Case& c) {
    const Input& in = c.input;
    return fmt::format("{} {} {} {} {} {} {} {} {}{}", c.label(), c.operation, c.chart, c.beta,
                       in.type, in.count, in.n, in.p, in.name(),
                       harness::join(c.operands, " " + in.name()));
  }

  /// Hands over the operands, and our result, by which the peer's is judged.
  void time(benchmark::State& state, const Case& c, const std::string& peer) {
    for (const std::string& role : c.operands) {
      if (const std::string file = c.input.name() + role; shared_.insert(file).second) {
        save(file, c.input.matrices().at(role));
      }
    }
    if (shared_.insert(c.name() + peer).second) {
      save("expected", c.prepare()());
    }
    const auto answer = ask(fmt::format("time\t{}\t{}\t{}", fields(c), peer, state.max_iterations));
    if (answer.size() != 3) {
      state.SkipWithError(answer.front().c_str());
      return;
    }
    while (state.KeepRunningBatch(state.max_iterations)) {
      state.SetIterationTime(std::stod(answer[0]));
    }
    state.counters["error"] = std::stod(answer[1]);
    state.SetLabel(answer[2]);
  }

 private:
  void save(const std::string& file, const Matrix& m) const {
    harness::write_file(files_.path() / file,
                        {reinterpret_cast<const char*>(m.data()), m.size() * sizeof(double)});
  }

  harness::TemporaryFolder files_;
  std::set<std::string> shared_;
  harness::Coprocess process_;
};

}  // namespace

void register_peers(const std::string& python, const std::string& folder) {
  // A BLAS reads its thread count as it loads, so each count has a Python of its own.
  for (const int threads : {1, 2}) {
    const auto server = std::make_shared<PeerServer>(python, folder, threads);
    if (threads == 1) {
      benchmark::AddCustomContext("peers", harness::join(server->ask("describe"), "; "));
    }
    for (const Case& c : all_cases()) {
      if (threads == 2 && !c.is_tall()) {
        continue;
      }
      for (const std::string& peer : server->ask("list\t" + PeerServer::fields(c))) {
        const std::string name = c.name() + "/" + peer + (threads == 2 ? kTwoThreads : "");
        benchmark::RegisterBenchmark(name.c_str(), [server, c, peer](benchmark::State& state) {
          server->time(state, c, peer);
        })->UseManualTime();
      }
    }
  }
}

}  // namespace stiefel::bench
