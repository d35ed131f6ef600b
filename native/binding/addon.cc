#include <napi.h>

#include "binding/call.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace simdhog {
namespace {

// Node unloads an addon when the last worker that loaded it ends, which would pull the code from under the pool.
void StayLoaded() {
#ifdef _WIN32
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&StayLoaded), &module);
#else
  Dl_info library;
  if (dladdr(reinterpret_cast<void*>(&StayLoaded), &library) != 0) dlopen(library.dli_fname, RTLD_LAZY | RTLD_NODELETE);
#endif
}

Napi::Object Initialise(Napi::Env, Napi::Object exports) {
  StayLoaded();
  Export::AddAll(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(simdhog, Initialise)

}  // namespace simdhog
