#include "binding/hog.h"

#include <cstring>
#include <utility>

namespace simdhog {
namespace {

Napi::Value Compile(Call& call) {
  const Geometry geometry{ReadSize(call["winSize"]),
                          ReadSize(call["blockSize"]),
                          ReadSize(call["blockStride"]),
                          ReadSize(call["cellSize"]),
                          call.Int("nbins"),
                          call.Number("winSigma"),
                          call.Number("L2HysThreshold"),
                          call.Bool("gammaCorrection"),
                          call.Bool("signedGradient")};
  const Span<const float> detector = Borrow<const float>(call["detector"]);
  auto compiled = std::make_shared<const CompiledModel>(CompiledModel{geometry, CompileModel(geometry, detector)});
  constexpr size_t kTableBytes = 4096;
  return Wrap(call.env(), std::move(compiled), kTableBytes + 2 * detector.size * sizeof(float));
}

const Export kCompile("hogCompile", Compile);

}  // namespace

Size ReadSize(Napi::Value size) {
  const Request fields(size);
  return {fields.Int("width"), fields.Int("height")};
}

Pyramid ReadPyramid(const Request& request) {
  const Size padding = ReadSize(request["padding"]);
  const Size stride = ReadSize(request["stride"]);
  const auto levels = request["levels"].As<Napi::Array>();
  Pyramid pyramid;
  for (uint32_t index = 0; index < levels.Length(); ++index) {
    const Napi::Value level = levels[index];
    pyramid.levels.push_back({ReadSize(level), padding, stride});
    pyramid.scales.push_back(Request(level).Number("scale"));
  }
  return pyramid;
}

Search ReadSearch(const Request& request) {
  const Request box(request["objectBox"]);
  return {ReadPyramid(request),
          request.Number("threshold"),
          {box.Number("x"), box.Number("y"), box.Number("width"), box.Number("height")},
          request.Number("overlap")};
}

Napi::Value RunForBoxes(Call& call, std::unique_ptr<Job> job, std::shared_ptr<std::vector<Box>> boxes) {
  return call.Run(std::move(job), [boxes = std::move(boxes)](Napi::Env env) {
    static_assert(sizeof(Box) == 5 * sizeof(double));
    auto numbers = Napi::Float64Array::New(env, 5 * boxes->size());
    if (!boxes->empty()) std::memcpy(numbers.Data(), boxes->data(), boxes->size() * sizeof(Box));
    return numbers;
  });
}

}  // namespace simdhog
