#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

namespace simdhog {

// One call's work: stages that follow each other, each a set of tasks that may run at the same time. The pool shares
// its threads and notices cancellation between tasks, so a task should take a few milliseconds at most. A job's result
// must not depend on the number of threads.
class Job {
 public:
  virtual ~Job() = default;

  // Called first, and again after each stage, never beside a task. Does the serial work and returns the number of
  // tasks in the next stage, or 0 when the job is done.
  virtual size_t NextStage() = 0;
  virtual void RunTask(size_t index) = 0;
};

// A job of one stage.
inline std::unique_ptr<Job> MakeJob(size_t tasks, std::function<void(size_t)> run_task) {
  class SingleStage : public Job {
   public:
    SingleStage(size_t tasks, std::function<void(size_t)> run_task) : tasks_(tasks), run_task_(std::move(run_task)) {}
    size_t NextStage() override { return std::exchange(tasks_, 0); }
    void RunTask(size_t index) override { run_task_(index); }

   private:
    size_t tasks_;
    std::function<void(size_t)> run_task_;
  };
  return std::make_unique<SingleStage>(tasks, std::move(run_task));
}

// Runs `first`, then the job that `next` returns, if it returns one.
inline std::unique_ptr<Job> Then(std::unique_ptr<Job> first, std::function<std::unique_ptr<Job>()> next) {
  class Sequence : public Job {
   public:
    Sequence(std::unique_ptr<Job> first, std::function<std::unique_ptr<Job>()> next)
        : current_(std::move(first)), next_(std::move(next)) {}
    size_t NextStage() override {
      const size_t tasks = current_->NextStage();
      if (tasks > 0 || !next_) return tasks;
      current_ = std::exchange(next_, nullptr)();
      return current_ ? current_->NextStage() : 0;
    }
    void RunTask(size_t index) override { current_->RunTask(index); }

   private:
    std::unique_ptr<Job> current_;
    std::function<std::unique_ptr<Job>()> next_;
  };
  return std::make_unique<Sequence>(std::move(first), std::move(next));
}

}  // namespace simdhog
