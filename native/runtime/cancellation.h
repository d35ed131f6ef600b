#pragma once

namespace simdhog {

// Throws kCancelled if the job whose work this thread is doing has been cancelled. For tasks that can run long.
void ThrowIfCancelled();

}  // namespace simdhog
