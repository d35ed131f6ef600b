// Integral images.
#include "image/integral.h"

#include <utility>
#include <vector>

#include "binding/call.h"

namespace simdhog {
namespace {

decltype(SumTable::out) TableOutput(Call& call, Napi::Value array) {
  const napi_typedarray_type type = MemoryOf(array).type;
  if (type == napi_int32_array) return call.Output<int32_t>(array);
  if (type == napi_float32_array) return call.Output<float>(array);
  return call.Output<double>(array);
}

Napi::Value IntegrateImage(Call& call) {
  const auto requests = call["tables"].As<Napi::Array>();
  std::vector<SumTable> tables;
  for (uint32_t i = 0; i < requests.Length(); ++i) {
    const Request table(requests.Get(i));
    tables.push_back(
        {static_cast<TableShape>(table.Int("shape")), table.Bool("squared"), TableOutput(call, table["out"])});
  }
  return call.Run(Integrate(call.ImageOfAnyType(call["image"]), tables));
}

Napi::Value IntegrateGradient(Call& call) {
  const Size size{call.Int("width"), call.Int("height")};
  return call.Run(IntegrateVotes(call.Input<float>(call["votes"]), call.Input<uint8_t>(call["bins"]), size,
                                 call.Int("nbins"), call.Output<double>(call["out"])));
}

const Export kExports[] = {{"integrate", IntegrateImage}, {"integrateVotes", IntegrateGradient}};

}  // namespace
}  // namespace simdhog
