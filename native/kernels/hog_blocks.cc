#include "kernels/hog_blocks.h"

#include <algorithm>

#include "kernels/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/hog_blocks.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace simdhog::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::ScalableTag<float>;
using Vector = hn::Vec<Floats>;
constexpr size_t kLanes = hn::MaxLanes(Floats());

// Transposes each 4x4 square of four vectors.
template <class D>
HWY_INLINE void TransposeSquares(D d, hn::Vec<D>* v) {
  const hn::Repartition<uint64_t, D> pairs;
  const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(d, v[0], v[1]));
  const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[0], v[1]));
  const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(d, v[2], v[3]));
  const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[2], v[3]));
  v[0] = hn::BitCast(d, hn::InterleaveLower(pairs, low01, low23));
  v[1] = hn::BitCast(d, hn::InterleaveUpper(pairs, low01, low23));
  v[2] = hn::BitCast(d, hn::InterleaveLower(pairs, high01, high23));
  v[3] = hn::BitCast(d, hn::InterleaveUpper(pairs, high01, high23));
}

// Four floats from `at`, four from `at + gap`, and so on.
template <class D>
HWY_INLINE hn::Vec<D> LoadFours(D d, const float* at, size_t gap) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::LoadU(d, at);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, LoadFours(half, at + hn::MaxLanes(half) / 4 * gap, gap), LoadFours(half, at, gap));
  }
}

// Lane i of columns[j] becomes at[i * step + j]. With `Step` 0 that is four columns for any step; otherwise the step is
// `Step`, and that many columns are unzipped from whole vectors, which is quicker with 16 lanes.
template <size_t Step>
HWY_INLINE void LoadColumns(const float* at, size_t step, Vector* columns) {
  const Floats d;
  if constexpr (Step == 0) {
    for (size_t j = 0; j < 4; ++j) columns[j] = LoadFours(d, at + j * step, 4 * step);
    TransposeSquares(d, columns);
  } else {
    for (size_t j = 0; j < Step; ++j) columns[j] = hn::LoadU(d, at + j * kLanes);
    for (size_t round = 1; round < Step; round *= 2) {
      Vector unzipped[Step];
      for (size_t j = 0; j < Step / 2; ++j) {
        unzipped[j] = hn::ConcatEven(d, columns[2 * j + 1], columns[2 * j]);
        unzipped[Step / 2 + j] = hn::ConcatOdd(d, columns[2 * j + 1], columns[2 * j]);
      }
      for (size_t j = 0; j < Step; ++j) columns[j] = unzipped[j];
    }
  }
}

// Both passes run from the right, so that a cell's first lanes overwrite what the cell before spilled.
HWY_INLINE size_t EndOfVectors(const BlockRun& run) { return (run.blocks + kLanes - 1) / kLanes * kLanes; }

template <size_t Step>
void SumCellsBy(BlockRun run, const float* weights, int taps, int cells) {
  const Floats d;
  for (size_t end = EndOfVectors(run); end > 0; end -= kLanes) {
    const size_t block = end - kLanes;
    auto left = hn::Zero(d);
    auto right = hn::Zero(d);
    for (int tap = 0; tap < taps; tap += 4) {
      Vector columns[4];
      LoadColumns<Step>(run.sums + block * run.step + tap, run.step, columns);
      for (int j = 0; j < 4; ++j) {
        left = hn::MulAdd(columns[j], hn::Set(d, weights[2 * (tap + j)]), left);
        right = hn::MulAdd(columns[j], hn::Set(d, weights[2 * (tap + j) + 1]), right);
      }
    }
    hn::StoreU(left, d, run.out + block);
    if (cells == 2) hn::StoreU(right, d, run.out + run.blocks + block);
  }
}

void SumCellsAcross(const BlockRun& run, const float* weights, int taps, int cells) {
  if constexpr (kLanes == 16) {
    if (run.step == 4) return SumCellsBy<4>(run, weights, taps, cells);
  }
  SumCellsBy<0>(run, weights, taps, cells);
}

// The lanes of `here` from the second on, then the first of `next`.
template <class D>
HWY_INLINE hn::Vec<D> OneLaneOn(D d, hn::Vec<D> here, hn::Vec<D> next) {
  if constexpr (kLanes == 4) {
    return hn::CombineShiftRightLanes<1>(d, next, here);
  } else {
    return hn::TwoTablesLookupLanes(d, here, next, hn::IndicesFromVec(d, hn::Iota(hn::RebindToSigned<D>(), 1)));
  }
}

// A lane's columns are the left half of its own block and the right half of the block before.
template <size_t Step>
void SumHalvesBy(BlockRun run, const float* weights) {
  const Floats d;
  constexpr size_t kGroup = Step == 0 ? 4 : Step;
  const size_t taps = Step == 0 ? run.step : Step;
  Vector next[2] = {hn::Zero(d), hn::Zero(d)};
  for (size_t end = EndOfVectors(run); end > 0; end -= kLanes) {
    const size_t block = end - kLanes;
    Vector halves[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (size_t tap = 0; tap < taps; tap += kGroup) {
      Vector columns[kGroup];
      LoadColumns<Step>(run.sums + block * taps + tap, taps, columns);
      for (size_t j = 0; j < kGroup; ++j) {
        for (size_t part = 0; part < 4; ++part) {
          const bool weightless = Step != 0 && part == (j < Step / 2 ? 1 : 2);
          if (!weightless)
            halves[part] = hn::MulAdd(columns[j], hn::Set(d, weights[4 * (tap + j) + part]), halves[part]);
        }
      }
    }
    for (size_t cell = 0; cell < 2; ++cell) {
      const auto whole = hn::Add(halves[cell], OneLaneOn(d, halves[2 + cell], next[cell]));
      hn::StoreU(whole, d, run.out + cell * run.blocks + block);
      next[cell] = halves[2 + cell];
    }
  }
}

void SumHalvesAcross(const BlockRun& run, const float* weights) {
  if constexpr (kLanes == 16) {
    if (run.step == 8) return SumHalvesBy<8>(run, weights);
    if (run.step == 4) return SumHalvesBy<4>(run, weights);
  }
  SumHalvesBy<0>(run, weights);
}

// 1 / (the norm of value(0) to value(length - 1), plus `softening`), in four chains so that the additions overlap.
template <class Value>
HWY_INLINE Vector InverseNorm(size_t length, float softening, const Value& value) {
  const Floats d;
  Vector sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
  size_t index = 0;
  for (; index + 4 <= length; index += 4) {
    for (size_t chain = 0; chain < 4; ++chain) {
      const auto v = value(index + chain);
      sums[chain] = hn::MulAdd(v, v, sums[chain]);
    }
  }
  for (; index < length; ++index) {
    const auto v = value(index);
    sums[0] = hn::MulAdd(v, v, sums[0]);
  }
  const auto norm = hn::Sqrt(hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3])));
  return hn::Div(hn::Set(d, 1), hn::Add(norm, hn::Set(d, softening)));
}

void NormaliseBlocks(const float* raw, size_t raw_pitch, float clip, const BlockRow& shared) {
  const Floats d;
  const BlockRow row = shared;
  for (size_t x = 0; x < row.pitch; x += kLanes) {
    float* out = row.values + x;
    const auto load = [=](size_t index) HWY_ATTR { return hn::LoadU(d, raw + index * raw_pitch + x); };
    const auto first_scale = InverseNorm(row.length, 0.1F * static_cast<float>(row.length), load);
    const auto second_scale = InverseNorm(row.length, 0.001F, [&](size_t index) HWY_ATTR {
      const auto clipped = hn::Min(hn::Mul(load(index), first_scale), hn::Set(d, clip));
      hn::Store(clipped, d, out + index * row.pitch);
      return clipped;
    });
    for (size_t index = 0; index < row.length; ++index, out += row.pitch) {
      hn::Store(hn::Mul(hn::Load(d, out), second_scale), d, out);
    }
  }
}

void ListBlocks(const BlockRow& shared, size_t blocks, float* out) {
  const hn::FixedTag<float, 4> d;
  const BlockRow row = shared;
  const size_t padded = (row.length + 3) / 4 * 4;
  for (size_t index = 0; index < row.length; index += 4) {
    const float* runs[4];
    for (size_t j = 0; j < 4; ++j) runs[j] = row.values + std::min(index + j, row.length - 1) * row.pitch;
    for (size_t block = 0; block < blocks; block += 4) {
      hn::Vec<decltype(d)> square[4];
      for (size_t j = 0; j < 4; ++j) square[j] = hn::Load(d, runs[j] + block);
      TransposeSquares(d, square);
      for (size_t j = 0; j < 4; ++j) hn::Store(square[j], d, out + (block + j) * padded + index);
    }
  }
}

}  // namespace
}  // namespace simdhog::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace simdhog {

void SumCellsAcross(Target target, const BlockRun& run, const float* weights, int taps, int cells) {
  SIMDHOG_KERNEL(target, SumCellsAcross)(run, weights, taps, cells);
}

void SumHalvesAcross(Target target, const BlockRun& run, const float* weights) {
  SIMDHOG_KERNEL(target, SumHalvesAcross)(run, weights);
}

void NormaliseBlocks(Target target, const float* raw, size_t raw_pitch, float clip, const BlockRow& row) {
  SIMDHOG_KERNEL(target, NormaliseBlocks)(raw, raw_pitch, clip, row);
}

void ListBlocks(Target target, const BlockRow& row, size_t blocks, float* out) {
  SIMDHOG_KERNEL(target, ListBlocks)(row, blocks, out);
}

}  // namespace simdhog
#endif
