#pragma once

#include <napi.h>

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "binding/call.h"
#include "runtime/pool.h"

namespace simdhog {

// The async calls of one JavaScript thread. When that thread ends, they are cancelled and waited for.
class Environment {
 public:
  // Makes the environment on first use.
  static Environment& Of(Napi::Env env);

  uint64_t Submit(std::unique_ptr<Job> job, std::unique_ptr<OwnedInput> input,
                  std::vector<Napi::ObjectReference> outputs, MakeResult make_result, Napi::Function done);
  void Cancel(uint64_t id);

 private:
  struct PendingCall {
    uint64_t id = 0;
    std::unique_ptr<OwnedInput> input;
    std::vector<Napi::ObjectReference> outputs;
    MakeResult make_result;
    Napi::FunctionReference done;
    Pool::Handle handle;
    std::exception_ptr failure;
  };

  explicit Environment(Napi::Env env);
  void JobEnded(PendingCall* call, std::exception_ptr failure);
  static void Deliver(napi_env env, napi_value, void* self, void* call);
  static void Close(void* self);

  Napi::Env env_;
  napi_threadsafe_function channel_ = nullptr;
  // Touched only on the JavaScript thread.
  std::unordered_map<uint64_t, std::unique_ptr<PendingCall>> pending_;
  uint64_t last_id_ = 0;
  bool closed_ = false;

  std::mutex mutex_;
  std::condition_variable all_ended_;
  size_t jobs_on_pool_ = 0;
};

}  // namespace simdhog
