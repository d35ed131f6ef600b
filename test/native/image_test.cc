// The image kernels against naive loops, on every target, with buffers of exactly the right size.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>
#include <vector>

#include "image/color.h"
#include "image/integral.h"
#include "image/linear_axis.h"
#include "image/resize.h"
#include "runtime/pool.h"

namespace simdhog {
namespace {

template <typename Sample>
struct Noise {
  Noise(int width, int height, int channels, SampleType type = SampleType::kUint8)
      : samples(width * height * channels) {
    std::minstd_rand random(width * 100 + channels);
    for (Sample& sample : samples) sample = static_cast<Sample>((random() >> 8) & 255);
    const size_t stride = sizeof(Sample) * width * channels;
    view = {reinterpret_cast<const uint8_t*>(samples.data()), width, height, channels, stride, true, type};
  }
  int At(int x, int y, int c) const { return static_cast<int>(view.Row<Sample>(y)[x * view.channels + c]); }

  std::vector<Sample> samples;
  ImageView view;
};

template <typename T>
Span<T> SpanOf(std::vector<T>& values) {
  return {values.data(), values.size()};
}

template <typename Check>
void ForEachTargetAndShape(Check check) {
  const Target before = ActiveTarget();
  for (const Target target : AvailableTargets()) {
    SetActiveTarget(target);
    for (const int channels : {1, 3, 4}) {
      for (const int width : {1, 5, 16, 37}) {
        INFO(TargetName(target), ", width ", width, ", channels ", channels);
        check(width, channels);
      }
    }
  }
  SetActiveTarget(before);
}

// The values of value(x, y, channel), interleaved.
template <typename T, typename Value>
std::vector<T> Tabulate(int width, int height, int channels, Value value) {
  std::vector<T> table;
  table.reserve(width * height * channels);
  for (int y = 0; y < height; ++y) {
    for (int i = 0; i < width * channels; ++i) table.push_back(static_cast<T>(value(i / channels, y, i % channels)));
  }
  return table;
}

template <typename Term>
double SumOver(int width, int height, Term term) {
  double sum = 0;
  for (int i = 0; i < width * height; ++i) sum += term(i % width, i / width);
  return sum;
}

TEST_CASE("the linear resize is the integer formula") {
  ForEachTargetAndShape([](int width, int channels) {
    const Noise<uint8_t> image(width, 6, channels);
    for (const Size size : {Size{1, 1}, Size{19, 4}, Size{50, 13}}) {
      const auto expected = Tabulate<uint8_t>(size.width, size.height, channels, [&](int x, int y, int c) {
        const LinearTap across = LinearAxis(width, size.width).Tap(x);
        const LinearTap down = LinearAxis(6, size.height).Tap(y);
        const double sum = SumOver(2, 2, [&](int i, int j) {
          const int weight = (i ? across.weight : 256 - across.weight) * (j ? down.weight : 256 - down.weight);
          return weight ? weight * image.At(across.index + i, down.index + j, c) : 0;
        });
        return (static_cast<int>(sum) + 32768) >> 16;
      });
      std::vector<uint8_t> out(expected.size());
      Pool::Instance().Run(*Resize(image.view, size, Interpolation::kLinear, SpanOf(out)));
      CHECK(out == expected);
    }
  });
}

TEST_CASE("the area resize is the mean of what a pixel covers") {
  ForEachTargetAndShape([](int width, int channels) {
    const Noise<uint8_t> image(width, 7, channels);
    for (const Size size : {Size{1, 1}, Size{width * 2 / 3 + 1, 3}, Size{width * 3 / 2, 10}}) {
      const auto means = Tabulate<double>(size.width, size.height, channels, [&](int x, int y, int c) {
        return SumOver(width, 7, [&](int i, int j) {
          const int across = std::min((x + 1) * width, (i + 1) * size.width) - std::max(x * width, i * size.width);
          const int down = std::min((y + 1) * 7, (j + 1) * size.height) - std::max(y * 7, j * size.height);
          return std::max(across, 0) * std::max(down, 0) * image.At(i, j, c) / (width * 7.0);
        });
      });
      std::vector<uint8_t> out(means.size());
      Pool::Instance().Run(*Resize(image.view, size, Interpolation::kArea, SpanOf(out)));
      CHECK(std::equal(out.begin(), out.end(), means.begin(), [](int a, double b) { return std::abs(a - b) < 0.501; }));
    }
  });
}

TEST_CASE("primaries have cv2's values in every colour space") {
  constexpr uint8_t kPrimaries[3][4] = {{255, 0, 0, 9}, {0, 255, 0, 9}, {0, 0, 255, 9}};
  constexpr uint8_t kExpected[7][3][3] = {{{76}, {150}, {29}},
                                          {{0, 255, 255}, {60, 255, 255}, {120, 255, 255}},
                                          {{0, 128, 255}, {60, 128, 255}, {120, 128, 255}},
                                          {{136, 208, 195}, {224, 42, 211}, {82, 207, 20}},
                                          {{135, 222, 173}, {223, 37, 241}, {82, 90, 10}},
                                          {{76, 255, 85}, {150, 21, 43}, {29, 107, 255}},
                                          {{76, 91, 255}, {150, 54, 0}, {29, 239, 103}}};
  ForEachTargetAndShape([&](int width, int channels) {
    if (channels == 1) return;
    const auto pixels =
        Tabulate<uint8_t>(width, 2, channels, [&](int x, int y, int c) { return kPrimaries[(x + y) % 3][c]; });
    const ImageView image{pixels.data(), width, 2, channels, pixels.size() / 2, true};
    for (int index = 0; index < 7; ++index) {
      const auto space = static_cast<ColorSpace>(index);
      const auto expected = Tabulate<uint8_t>(width, 2, ChannelsOf(space),
                                              [&](int x, int y, int c) { return kExpected[index][(x + y) % 3][c]; });
      std::vector<uint8_t> out(expected.size());
      Pool::Instance().Run(*ConvertColor(image, space, SpanOf(out)));
      CHECK(std::equal(out.begin(), out.end(), expected.begin(), [](int a, int b) { return std::abs(a - b) <= 1; }));
    }
  });
}

template <typename Sum, typename Sample>
void CheckTable(const Noise<Sample>& image, TableShape shape, bool squared) {
  const ImageView& view = image.view;
  const int border = shape == TableShape::kColumns ? 0 : 1;
  const auto expected =
      Tabulate<Sum>(view.width + border, view.height + border, view.channels, [&](int x, int y, int c) {
        return SumOver(view.width, view.height, [&](int i, int j) {
          const bool counts = shape == TableShape::kColumns   ? i == x && j <= y
                              : shape == TableShape::kUpright ? i < x && j < y
                                                              : std::abs(i - x + 1) <= y - j - 1;
          return counts ? image.At(i, j, c) * (squared ? image.At(i, j, c) : 1) : 0;
        });
      });
  std::vector<Sum> out(expected.size(), 7);
  Pool::Instance().Run(*Integrate(view, {{shape, squared, SpanOf(out)}}));
  CHECK(out == expected);
}

template <typename Sample, typename... Sums>
void CheckTables(SampleType type) {
  ForEachTargetAndShape([type](int width, int channels) {
    const Noise<Sample> image(width, 3, channels, type);
    for (const TableShape shape : {TableShape::kUpright, TableShape::kTilted, TableShape::kColumns}) {
      (CheckTable<Sums>(image, shape, false), ...);
    }
    (CheckTable<Sums>(image, TableShape::kUpright, true), ...);
  });
}

TEST_CASE("integral images are their definitions") {
  CheckTables<uint8_t, int32_t, float, double>(SampleType::kUint8);
  CheckTables<uint16_t, int32_t, float, double>(SampleType::kUint16);
  CheckTables<float, float, double>(SampleType::kFloat32);
  CheckTables<double, float, double>(SampleType::kFloat64);
}

TEST_CASE("the integral histogram adds each bin's votes, and drops those of no bin") {
  ForEachTargetAndShape([](int width, int channels) {
    const int bin_count = 5 * channels;
    const Noise<float> votes(width, 3, 2);
    std::vector<uint8_t> bins(votes.samples.size());
    for (size_t i = 0; i < bins.size(); ++i) bins[i] = i * 5 % (bin_count + 1);
    const auto expected = Tabulate<double>(width + 1, 4, bin_count, [&](int x, int y, int bin) {
      return SumOver(2 * x, y,
                     [&](int i, int j) { return bins[2 * width * j + i] == bin ? votes.At(i / 2, j, i % 2) : 0; });
    });
    std::vector<double> out(expected.size(), 7);
    Pool::Instance().Run(*IntegrateVotes({votes.samples.data(), bins.size()}, {bins.data(), bins.size()}, {width, 3},
                                         bin_count, SpanOf(out)));
    CHECK(out == expected);
  });
}

}  // namespace
}  // namespace simdhog
