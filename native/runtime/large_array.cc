#include "runtime/large_array.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace simdhog {

void WillFill([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes < 4 * kHugePage || std::align(kHugePage, kHugePage, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % kHugePage, MADV_HUGEPAGE);
#endif
}

std::unique_ptr<uint8_t[]> NewLargeArray(size_t bytes) {
  std::unique_ptr<uint8_t[]> array(new uint8_t[bytes]);
  WillFill(array.get(), bytes);
  return array;
}

}  // namespace simdhog
