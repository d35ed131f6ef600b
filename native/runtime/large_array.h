#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace simdhog {

// Says that all of this memory is about to be written. Faulting fresh pages in one at a time can take longer than
// filling them, so a large array asks Linux for huge pages; a refusal does no harm.
void WillFill(void* memory, size_t bytes);

// Uninitialised bytes that the caller will write in full.
std::unique_ptr<uint8_t[]> NewLargeArray(size_t bytes);

}  // namespace simdhog
