#include "kernels/hog_gradient.h"

#include <algorithm>
#include <cstring>

#include "kernels/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/hog_gradient.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace simdhog::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::ScalableTag<float>;
using Ints = hn::ScalableTag<int32_t>;
using Vector = hn::Vec<Floats>;
constexpr int kLanes = hn::MaxLanes(Floats());
constexpr double kPi = 3.14159265358979323846;

struct Gradient {
  Vector dx;
  Vector dy;
  Vector squared;
};

struct Neighbours {
  const float* above;
  const float* level;
  const float* below;
};

// Not a multiply-add: the rounding decides ties between channels.
HWY_INLINE Gradient ChannelGradient(const Neighbours& rows, int at) {
  const Floats d;
  const auto dx = hn::Sub(hn::LoadU(d, rows.level + at + 2), hn::Load(d, rows.level + at));
  const auto dy = hn::Sub(hn::LoadU(d, rows.below + at + 1), hn::LoadU(d, rows.above + at + 1));
  return {dx, dy, hn::Add(hn::Mul(dx, dx), hn::Mul(dy, dy))};
}

// Squares compare as integers do, so a handicap of 1 turns > into >=.
template <bool Colour, bool MayReverse>
HWY_INLINE Gradient StrongestGradient(const Neighbours& rows, int x, int reversed_from) {
  const Ints d;
  Gradient best = ChannelGradient(rows, x);
  for (int channel = 1; Colour && channel < 3; ++channel) {
    const Gradient next = ChannelGradient(rows, channel * kStripSamples + x);
    auto bar = hn::BitCast(d, best.squared);
    if (MayReverse) bar = hn::Add(bar, hn::VecFromMask(d, hn::Ge(hn::Iota(d, x), hn::Set(d, reversed_from))));
    const auto wins = hn::RebindMask(Floats(), hn::Gt(hn::BitCast(d, next.squared), bar));
    best = {hn::IfThenElse(wins, next.dx, best.dx), hn::IfThenElse(wins, next.dy, best.dy),
            hn::Max(next.squared, best.squared)};
  }
  return best;
}

// OpenCV's arctangent, for angles up to an eighth of a turn, in units of which a radian has `per_radian`.
struct Arctangent {
  HWY_INLINE explicit Arctangent(double per_radian)
      : c1(hn::Set(Floats(), static_cast<float>(0.9997878412794807 * per_radian))),
        c3(hn::Set(Floats(), static_cast<float>(-0.3258083974640975 * per_radian))),
        c5(hn::Set(Floats(), static_cast<float>(0.1555786518463281 * per_radian))),
        c7(hn::Set(Floats(), static_cast<float>(-0.04432655554792128 * per_radian))) {}

  HWY_INLINE Vector operator()(Vector across, Vector down) const {
    const auto c = hn::Div(hn::Min(across, down), hn::Add(hn::Max(across, down), hn::Set(Floats(), 2.2e-16F)));
    const auto c2 = hn::Mul(c, c);
    return hn::Mul(hn::MulAdd(hn::MulAdd(hn::MulAdd(c7, c2, c5), c2, c3), c2, c1), c);
  }

  Vector c1, c3, c5, c7;
};

HWY_INLINE Vector FlipSignBy(Vector value, Vector sign) { return hn::Xor(value, hn::And(sign, hn::SignBit(Floats()))); }

// Angles are counted in pairs of bins, so that the nearest whole number is the even slot's label.
template <bool Signed>
struct Voter {
  HWY_INLINE explicit Voter(int bins)
      : arctangent(bins / (Signed ? 4 * kPi : 2 * kPi)),
        quarter(hn::Set(Floats(), static_cast<float>(bins) / (Signed ? 8 : 4))),
        first_centre(hn::Set(Floats(), static_cast<float>(bins) / 4 - 0.25F)),
        all_bins(hn::Set(Floats(), static_cast<float>(bins) / 2)) {}

  HWY_INLINE void operator()(const Gradient& gradient, float* out) const {
    const Floats d;
    const hn::RebindToUnsigned<Floats> bits;
    const auto across = hn::Abs(gradient.dx);
    const auto down = hn::Abs(gradient.dy);
    const auto small = arctangent(across, down);
    const auto from_vertical = hn::IfThenElse(hn::Lt(across, down), small, hn::Sub(quarter, small));
    // How far the angle falls short of the middle of its range.
    const auto short_by = Signed ? FlipSignBy(hn::Add(FlipSignBy(from_vertical, gradient.dx), quarter), gradient.dy)
                                 : FlipSignBy(from_vertical, hn::Xor(gradient.dx, gradient.dy));
    const auto unwrapped = hn::Sub(first_centre, short_by);
    // As bits, a negative float is the larger.
    const auto position =
        hn::BitCast(d, hn::Min(hn::BitCast(bits, unwrapped), hn::BitCast(bits, hn::Add(unwrapped, all_bins))));

    const auto zero = hn::Set(d, kLabelZero);
    const auto even_label = hn::Add(position, zero);
    const auto odd_label = hn::Add(hn::Sub(position, hn::Set(d, 0.5F)), zero);
    const auto distance = hn::AbsDiff(position, hn::Sub(even_label, zero));
    const auto magnitude = hn::Sqrt(gradient.squared);
    const auto odd_vote = hn::Mul(magnitude, hn::Add(distance, distance));
    hn::Store(hn::Sub(magnitude, odd_vote), d, out);
    hn::Store(even_label, d, out + kStripSamples);
    hn::Store(odd_vote, d, out + 2 * kStripSamples);
    hn::Store(odd_label, d, out + 3 * kStripSamples);
  }

  Arctangent arctangent;
  Vector quarter, first_centre, all_bins;
};

template <bool Colour, bool Signed>
void CastVotesAs(const GradientStrip& shared, float* votes, const size_t* row_offsets) {
  const GradientStrip strip = shared;
  const Voter<Signed> vote(strip.bins);
  const bool reverses = Colour && strip.reversed_from < strip.columns;
  const int plain_end = reverses ? strip.reversed_from / kLanes * kLanes : strip.columns;
  for (int y = 0; y < strip.rows; ++y) {
    const Neighbours rows{strip.samples[y], strip.samples[y + 1], strip.samples[y + 2]};
    float* out = votes + row_offsets[y];
    int x = 0;
    for (; x < plain_end; x += kLanes) vote(StrongestGradient<Colour, false>(rows, x, 0), out + x);
    for (; Colour && x < strip.columns; x += kLanes) {
      vote(StrongestGradient<Colour, true>(rows, x, strip.reversed_from), out + x);
    }
  }
}

void CastVotes(const GradientStrip& strip, float* votes, const size_t* row_offsets) {
  const auto cast = strip.colour ? (strip.signed_gradient ? CastVotesAs<true, true> : CastVotesAs<true, false>)
                                 : (strip.signed_gradient ? CastVotesAs<false, true> : CastVotesAs<false, false>);
  cast(strip, votes, row_offsets);
}

// Here the caller sees which side of a bin's centre an angle falls on, so the steps round as OpenCV's do.
HWY_INLINE Vector PositionInBins(const Gradient& gradient, const GradientStrip& strip) {
  const Floats d;
  const auto across = hn::Abs(gradient.dx);
  const auto down = hn::Abs(gradient.dy);
  auto degrees = Arctangent(180 / kPi)(across, down);
  degrees = hn::IfThenElse(hn::Lt(across, down), hn::Sub(hn::Set(d, 90), degrees), degrees);
  degrees = hn::IfThenElse(hn::Lt(gradient.dx, hn::Zero(d)), hn::Sub(hn::Set(d, 180), degrees), degrees);
  degrees = hn::IfThenElse(hn::Lt(gradient.dy, hn::Zero(d)), hn::Sub(hn::Set(d, 360), degrees), degrees);
  const auto radians = hn::Mul(degrees, hn::Set(d, static_cast<float>(kPi / 180)));
  const auto per_radian = static_cast<float>(strip.bins / (strip.signed_gradient ? 2 * kPi : kPi));
  return hn::Sub(hn::Mul(radians, hn::Set(d, per_radian)), hn::Set(d, 0.5F));
}

HWY_INLINE hn::Vec<Ints> WrapBin(hn::Vec<Ints> bin, int bins) {
  const auto count = hn::Set(Ints(), bins);
  const auto raised = hn::Add(bin, hn::IfThenElseZero(hn::IsNegative(bin), count));
  return hn::Sub(raised, hn::IfThenElseZero(hn::Ge(raised, count), count));
}

void ListVotes(const GradientStrip& strip, float* votes, uint8_t* bins, size_t pitch) {
  const Floats d;
  const hn::Rebind<uint8_t, Floats> bytes;
  float row_votes[2 * kStripSamples];
  uint8_t row_bins[2 * kStripSamples];
  for (int y = 0; y < strip.rows; ++y) {
    const Neighbours rows{strip.samples[y], strip.samples[y + 1], strip.samples[y + 2]};
    for (int x = 0; x < strip.columns; x += kLanes) {
      const Gradient gradient = strip.colour ? StrongestGradient<true, true>(rows, x, strip.reversed_from)
                                             : StrongestGradient<false, false>(rows, x, 0);
      const auto position = PositionInBins(gradient, strip);
      const auto whole = hn::Floor(position);
      const auto share = hn::Sub(position, whole);
      const auto magnitude = hn::Sqrt(gradient.squared);
      hn::StoreInterleaved2(hn::Mul(magnitude, hn::Sub(hn::Set(d, 1), share)), hn::Mul(magnitude, share), d,
                            row_votes + 2 * x);
      const auto lower = WrapBin(hn::ConvertTo(Ints(), whole), strip.bins);
      const auto upper = WrapBin(hn::Add(lower, hn::Set(Ints(), 1)), strip.bins);
      hn::StoreInterleaved2(hn::DemoteTo(bytes, lower), hn::DemoteTo(bytes, upper), bytes, row_bins + 2 * x);
    }
    std::memcpy(votes + y * pitch, row_votes, 2 * sizeof(float) * strip.columns);
    std::memcpy(bins + y * pitch, row_bins, 2 * sizeof(uint8_t) * strip.columns);
  }
}

}  // namespace
}  // namespace simdhog::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace simdhog {

void CastVotes(Target target, const GradientStrip& strip, float* votes, const size_t* row_offsets) {
  SIMDHOG_KERNEL(target, CastVotes)(strip, votes, row_offsets);
}

void ListVotes(Target target, const GradientStrip& strip, float* votes, uint8_t* bins, size_t pitch) {
  SIMDHOG_KERNEL(target, ListVotes)(strip, votes, bins, pitch);
}

}  // namespace simdhog
#endif
