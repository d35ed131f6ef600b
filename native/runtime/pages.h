#pragma once

#include <cstddef>

namespace simdhog {

// Says that all of this memory is about to be written. Where the system can, a large array then gets huge pages, which
// spares it a page fault every 4 KiB.
void WillFill(void* memory, size_t bytes);

}  // namespace simdhog
