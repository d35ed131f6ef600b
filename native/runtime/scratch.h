#pragma once

#include <cstddef>
#include <cstring>

namespace simdhog {

// Working memory from the calling thread's arena, held until this object goes out of scope. Scopes may nest; only the
// innermost one may allocate. The arena is reused from task to task and shrinks after an outlier.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  // Uninitialised and 64-byte aligned. Throws kLimit beyond 2 GiB.
  template <typename T>
  T* Take(size_t count) {
    return static_cast<T*>(TakeBytes(count, sizeof(T)));
  }

  template <typename T>
  T* TakeZeroed(size_t count) {
    return static_cast<T*>(std::memset(Take<T>(count), 0, count * sizeof(T)));
  }

 private:
  static void* TakeBytes(size_t count, size_t size);

  size_t used_before_;
  size_t spills_before_;
};

}  // namespace simdhog
