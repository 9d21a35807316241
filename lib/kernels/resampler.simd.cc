// SPDX-License-Identifier: GPL-3.0-or-later
#include "rotator.h"

namespace gr::acas::ACAS_ISA {
namespace {

inline floats usable(floats value) {
    const auto size = reinterpret_cast<ints>(value) & 0x7fffffff;
    const auto bits = [](float limit) { return reinterpret_cast<ints>(floats{} + limit); };
    return reinterpret_cast<floats>(reinterpret_cast<ints>(value) &
                                    (size > bits(1 / MAX_AMPLITUDE)) &
                                    (size < bits(MAX_AMPLITUDE)));
}

template <typename Factor>
inline void mix_with(const float* iq, int count, Factor mixed, planes out) {
    for (int at = 0; at < count; at += LANES) {
        const complexes raw = load_interleaved(iq + 2 * at);
        const complexes value = mixed(complexes{usable(raw.re), usable(raw.im)});
        store(out.re + at, value.re);
        store(out.im + at, value.im);
    }
}

//! LENGTH is that of the filter if it is known when compiling, or else 0.
template <int LENGTH>
struct filter_run {
    const_planes in;
    polyphase_filter filter;
    uint64_t position, step;
    upcoming_input upcoming;

    void run(int count, planes out) {
        int index = 0;
        for (; index + LANES <= count; index += LANES) {
            const complexes sums = next<LANES>();
            store(out.re + index, sums.re);
            store(out.im + index, sums.im);
        }
        // These are added up in the same order, so that it does not matter where a call ends.
        for (; index < count; ++index) {
            complexes sums = next<1>();
            sums = folded<1>(sums);
            out.re[index] = sums.re[0];
            out.im[index] = sums.im[0];
        }
    }

    //! Halves the lanes that each sum has, and takes turns between `a` and `b` in runs of RUN.
    template <int RUN>
    ACAS_INLINE static floats merged(floats a, floats b) {
        const ints own = (LANE & RUN) != 0 ? LANE + LANES : LANE;
        return pick(a, b, own) + pick(a, b, own ^ RUN);
    }

    template <int RUN>
    ACAS_INLINE static complexes folded(complexes sums) {
        if constexpr (RUN == LANES)
            return sums;
        else
            return folded<2 * RUN>({merged<RUN>(sums.re, sums.re), merged<RUN>(sums.im, sums.im)});
    }

    //! The next COUNT outputs, with a part of output n in every lane that is n modulo COUNT.
    template <int COUNT>
    ACAS_INLINE complexes next() {
        if constexpr (COUNT > 1) {
            const complexes a = next<COUNT / 2>(), b = next<COUNT / 2>();
            return {merged<COUNT / 2>(a.re, b.re), merged<COUNT / 2>(a.im, b.im)};
        } else {
            const int length = LENGTH ? LENGTH : filter.length;
            const uint64_t phase = ((position & 0xffffffffu) * filter.phases + 0x80000000u) >> 32;
            const float* taps = filter.taps + phase * length;
            const float *re = in.re + (position >> 32), *im = in.im + (position >> 32);
            prefetch(upcoming.start, upcoming.pace * (position >> 32));
            position += step;
            complexes sum{load(re) * load(taps), load(im) * load(taps)};
            for (int at = LANES; at < length; at += LANES) {
                sum.re += load(re + at) * load(taps + at);
                sum.im += load(im + at) * load(taps + at);
            }
            return sum;
        }
    }
};

template <int LENGTH = 4 * MAX_LANES>
void resample_with(const_planes in, polyphase_filter filter, uint64_t first, uint64_t step,
                   int count, planes out, upcoming_input upcoming) {
    if constexpr (LENGTH > 0)
        if (filter.length != LENGTH)
            return resample_with<LENGTH - MAX_LANES>(in, filter, first, step, count, out, upcoming);
    filter_run<LENGTH>{in, filter, first, step, upcoming}.run(count, out);
}

//! An equiripple half-band filter of 11 taps, of which every second one is zero.
void halve_plane(const float* in, int count, float* out) {
    constexpr int RUN = 256, FIRST = (HALVING_HISTORY - 2 * HALVING_DELAY) / 2;
    constexpr float OUTER = 0.0130492f, MIDDLE = -0.0638715f, INNER = 0.3016129f;
    alignas(64) float even[RUN + MAX_LANES], odd[RUN + MAX_LANES];
    for (int done = 0; done < count; done += RUN) {
        for (int n = 0; n < RUN + MAX_LANES; n += LANES) {
            const complexes pairs = load_interleaved(in - HALVING_HISTORY + 2 * (done + n));
            store(even + n, pairs.re);
            store(odd + n, pairs.im);
        }
        for (int n = 0; n < RUN; n += LANES) {
            const float* const at = even + FIRST + n;
            store(out + done + n, 0.5f * load(odd + FIRST + n + 2) +
                                      OUTER * (load(at) + load(at + 5)) +
                                      MIDDLE * (load(at + 1) + load(at + 4)) +
                                      INNER * (load(at + 2) + load(at + 3)));
        }
    }
}

} // namespace

void mix_down(const float* iq, int count, carrier wave, planes out) {
    if (wave.cycles == 0 && wave.cycles_per_sample == 0)
        return mix_with(
            iq, count, [](complexes value) { return value; }, out);
    rotator oscillator(wave);
    mix_with(
        iq, count, [&](complexes value) { return value * oscillator.next(); }, out);
}

void halve(const_planes in, int count, planes out) {
    halve_plane(in.re, count, out.re);
    halve_plane(in.im, count, out.im);
}

void resample(const_planes in, polyphase_filter filter, uint64_t first, uint64_t step, int count,
              planes out, upcoming_input upcoming) {
    resample_with(in, filter, first, step, count, out, upcoming);
}

} // namespace gr::acas::ACAS_ISA
