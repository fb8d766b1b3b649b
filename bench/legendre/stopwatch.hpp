#pragma once

#include <algorithm>
#include <ctime>
#include <vector>

namespace fenchel::bench {

/// The median processor time of several runs, in seconds. Contenders take turns within each iteration of a benchmark,
/// so that a busy machine slows them alike.
class Stopwatch {
 public:
  template <class Work>
  double time(Work work) {
    const double start = now();
    work();
    return laps_.emplace_back(now() - start);
  }

  [[nodiscard]] double median() {
    std::ranges::sort(laps_);
    return laps_[laps_.size() / 2];
  }

 private:
  static double now() {
    timespec time{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

  std::vector<double> laps_;
};

}  // namespace fenchel::bench
