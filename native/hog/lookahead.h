// Brings source rows into the L2 cache before the strips ask for them: a strip reads too many rows at once for the CPU
// to foresee them. The requests go out in small portions, since a long burst stalls.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "runtime/arithmetic.h"

#if defined(_MSC_VER) && defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace simdhog {

template <size_t MostRuns>
class Lookahead {
 public:
  // Forgets the runs so far. Each of the next is `bytes` long, and all are fetched in `portions` steps.
  void Start(size_t bytes, size_t portions) {
    bytes_ = bytes;
    portions_ = portions;
    count_ = run_ = place_ = 0;
  }

  void Add(const uint8_t* run) { runs_[count_++] = run; }

  void FetchPortion() {
    if (run_ == count_) return;
    for (size_t left = CeilDiv(count_ * bytes_, portions_); left > 0 && run_ < count_;) {
      const size_t end = std::min(bytes_, place_ + left);
      for (size_t at = place_; at < end; at += kLine) Fetch(runs_[run_] + at);
      left -= end - place_;
      place_ = end;
      if (end < bytes_) return;
      Fetch(runs_[run_++] + end - 1);
      place_ = 0;
    }
  }

 private:
  static constexpr size_t kLine = 64;

  static void Fetch([[maybe_unused]] const uint8_t* address) {
#if defined(__GNUC__)
    __builtin_prefetch(address, 0, 2);
#elif defined(_MSC_VER) && defined(_M_X64)
    _mm_prefetch(reinterpret_cast<const char*>(address), _MM_HINT_T1);
#endif
  }

  std::array<const uint8_t*, MostRuns> runs_{};
  size_t bytes_ = 0;
  size_t portions_ = 1;
  size_t count_ = 0;
  size_t run_ = 0;
  size_t place_ = 0;
};

}  // namespace simdhog
