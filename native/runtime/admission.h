// The bound on async calls, for the whole process. The oldest calls, one for each thread, count as running and the
// rest as waiting.
#pragma once

#include <cstddef>
#include <list>

namespace simdhog {

struct QueueLimits {
  size_t jobs = 1024;
  size_t bytes = size_t{1} << 30;
};

struct QueueLoad {
  size_t running = 0;
  size_t waiting = 0;
};

QueueLimits GetQueueLimits();
void SetQueueLimits(QueueLimits limits);
QueueLoad GetQueueLoad();

// One call's place in the queue, until it is destroyed. Throws kBusy when there is none.
class Ticket {
 public:
  Ticket();
  ~Ticket();
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;

  // Counts input that is about to be copied. Throws kBusy when the waiting calls would hold too much.
  void AddBytes(size_t bytes);

 private:
  std::list<size_t>::iterator place_;
};

}  // namespace simdhog
