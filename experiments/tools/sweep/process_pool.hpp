#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace stiefel::sweep {

/// Calls work(0), ..., work(count − 1), each in a forked process and `width` at a time, so that
/// even a crash fails that job alone. `done` is called in this process, with the reason if the job
/// failed. The children die with it. No other thread may be at work meanwhile.
void run_in_processes(std::size_t count, int width, const std::function<void(std::size_t)>& work,
                      const std::function<void(std::size_t, const std::string&)>& done);

}  // namespace stiefel::sweep
