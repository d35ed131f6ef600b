#include "binding/environment.h"

#include <utility>

namespace simdhog {

Environment& Environment::Of(Napi::Env env) {
  if (env.GetInstanceData<Environment>() == nullptr) env.SetInstanceData(new Environment(env));
  return *env.GetInstanceData<Environment>();
}

Environment::Environment(Napi::Env env) : env_(env) {
  const napi_status status = napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "simdhog"),
                                                             0, 1, nullptr, nullptr, this, Deliver, &channel_);
  if (status != napi_ok) throw Napi::Error::New(env);
  napi_unref_threadsafe_function(env, channel_);
  // Hooks run last added first, so this one runs while the channel is still open.
  napi_add_env_cleanup_hook(env, Close, this);
}

uint64_t Environment::Submit(std::unique_ptr<Job> job, std::unique_ptr<OwnedInput> input,
                             std::vector<Napi::ObjectReference> outputs, MakeResult make_result, Napi::Function done) {
  Require(!closed_, "the thread is ending", ErrorCode::kCancelled);
  const uint64_t id = ++last_id_;
  const size_t size = input->bytes;
  auto fresh = std::make_unique<PendingCall>(
      PendingCall{id, std::move(input), std::move(outputs), std::move(make_result), Napi::Persistent(done), {}, {}});
  PendingCall* call = pending_.emplace(id, std::move(fresh)).first->second.get();
  try {
    const std::lock_guard lock(mutex_);
    call->handle = Pool::Instance().Submit(
        std::move(job), size, [this, call](std::exception_ptr failure) { JobEnded(call, std::move(failure)); });
    ++jobs_on_pool_;
  } catch (...) {
    pending_.erase(id);
    throw;
  }
  // Only pending calls keep the event loop alive.
  if (pending_.size() == 1) napi_ref_threadsafe_function(env_, channel_);
  return id;
}

void Environment::Cancel(uint64_t id) {
  const auto found = pending_.find(id);
  if (found != pending_.end()) Pool::Instance().Cancel(found->second->handle);
}

// On a pool thread.
void Environment::JobEnded(PendingCall* call, std::exception_ptr failure) {
  call->input.reset();
  call->failure = std::move(failure);
  const std::lock_guard lock(mutex_);
  napi_call_threadsafe_function(channel_, call, napi_tsfn_nonblocking);
  if (--jobs_on_pool_ == 0) all_ended_.notify_all();
}

void Environment::Deliver(napi_env env, napi_value, void* self, void* call) {
  if (env == nullptr) return;  // The channel is being drained after Close().
  Environment& environment = *static_cast<Environment*>(self);
  if (environment.closed_) return;
  const auto entry = environment.pending_.extract(static_cast<PendingCall*>(call)->id);
  const PendingCall& ended = *entry.mapped();
  if (environment.pending_.empty()) napi_unref_threadsafe_function(env, environment.channel_);
  const Napi::Env js(env);
  Napi::Value error = js.Undefined();
  Napi::Value result = js.Undefined();
  try {
    try {
      if (ended.failure) std::rethrow_exception(ended.failure);
      if (ended.make_result) result = ended.make_result(js);
    } catch (...) {
      error = ToJsError(js, std::current_exception()).Value();
    }
    ended.done.Call({error, result});
  } catch (const Napi::Error&) {
    return;  // `done` never throws, so the thread is being terminated and nobody is left to tell.
  }
}

void Environment::Close(void* self) {
  Environment& environment = *static_cast<Environment*>(self);
  environment.closed_ = true;
  for (const auto& entry : environment.pending_) Pool::Instance().Cancel(entry.second->handle);
  {
    // Running tasks still write to arrays on this thread's heap.
    std::unique_lock lock(environment.mutex_);
    environment.all_ended_.wait(lock, [&] { return environment.jobs_on_pool_ == 0; });
  }
  environment.pending_.clear();
}

}  // namespace simdhog
