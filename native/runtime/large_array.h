#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace simdhog {

// Uninitialised bytes that the caller will write in full. Faulting a 4K frame's fresh pages in one at a time takes
// several times as long as the copy, so this asks Linux for huge pages; a refusal does no harm.
inline std::unique_ptr<uint8_t[]> NewLargeArray(size_t bytes) {
  std::unique_ptr<uint8_t[]> array(new uint8_t[bytes]);
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  void* start = array.get();
  size_t rest = bytes;
  if (bytes >= 4 * kHugePage && std::align(kHugePage, kHugePage, start, rest) != nullptr) {
    madvise(start, rest - rest % kHugePage, MADV_HUGEPAGE);
  }
#endif
  return array;
}

}  // namespace simdhog
