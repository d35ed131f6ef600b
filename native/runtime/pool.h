#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <set>

#include "runtime/job.h"

namespace simdhog {

// The process's threads. They start on first use and are detached, so they never hold up an exit.
class Pool {
 public:
  struct Entry;
  using Handle = std::shared_ptr<Entry>;
  // Called once, on a pool thread, after the job's last task has ended and the job is destroyed.
  using Done = std::function<void(std::exception_ptr failure)>;

  static Pool& Instance();

  int threads();
  // Surplus threads leave after their current task.
  void Resize(int threads);

  // Runs a job on the calling thread, helped by up to threads() - 1 others. Rethrows its first failure.
  void Run(Job& job);

  // `size` is the job's rough cost, in any unit that all callers share.
  Handle Submit(std::unique_ptr<Job> job, size_t size, Done done);
  // The job starts no further task and fails with kCancelled, unless it has ended.
  void Cancel(const Handle& handle);

 private:
  struct OldestFirst {
    bool operator()(const Handle& a, const Handle& b) const;
  };
  struct SmallestFirst {
    bool operator()(const Handle& a, const Handle& b) const;
  };
  using Lock = std::unique_lock<std::mutex>;

  Pool();
  void StartWorkers();
  void Work();
  void UpdateOffer(const Handle& entry);
  void RunOneTask(const Handle& entry, Lock& lock);
  void AdvanceStage(const Handle& entry, Lock& lock);

  std::mutex mutex_;
  std::condition_variable work_offered_;
  std::condition_variable task_ended_;
  // The entries that have something for a free thread to do, in two orders.
  std::set<Handle, OldestFirst> by_age_;
  std::set<Handle, SmallestFirst> by_size_;
  uint64_t next_serial_ = 0;
  uint64_t turn_ = 0;
  int threads_;
  int workers_ = 0;
};

}  // namespace simdhog
