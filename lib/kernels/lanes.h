// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of ACAS_LANES floats, for the receiver's .simd.cc files.
#pragma once

#include "e6/correlator.h"

#include <cstring>
#include <math.h>

#define ACAS_INLINE __attribute__((always_inline)) inline

namespace gr::acas::ACAS_ISA {
namespace {

constexpr int LANES = ACAS_LANES;
typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

#if ACAS_LANES == 16
constexpr ints LANE{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
#elif ACAS_LANES == 8
constexpr ints LANE{0, 1, 2, 3, 4, 5, 6, 7};
#else
constexpr ints LANE{0, 1, 2, 3};
#endif

inline floats load(const float* from) {
    floats value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

inline void store(float* to, floats value) { std::memcpy(to, &value, sizeof value); }

//! The place may lie past the end of the array.
inline void prefetch(const void* start, int64_t bytes) {
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(start) + bytes), 0,
                       2);
}

//! Lanes `index` of the two vectors laid end to end.
inline floats pick(floats low, floats high, ints index) {
    return __builtin_shuffle(low, high, index);
}

//! LANES complex numbers.
struct complexes {
    floats re, im;
};

inline complexes operator+(complexes a, complexes b) { return {a.re + b.re, a.im + b.im}; }
inline complexes operator-(complexes a, complexes b) { return {a.re - b.re, a.im - b.im}; }
inline complexes operator*(complexes a, floats b) { return {a.re * b, a.im * b}; }
inline complexes conj(complexes a) { return {a.re, -a.im}; }
inline complexes times_i(complexes a) { return {-a.im, a.re}; }
inline floats norm(complexes a) { return a.re * a.re + a.im * a.im; }
inline floats larger(floats a, floats b) { return a > b ? a : b; }

inline float total(floats value) {
#pragma GCC unroll 4
    for (int half = LANES / 2; half >= 1; half /= 2)
        value += pick(value, value, LANE ^ half);
    return value[0];
}

inline float largest_lane(floats value) {
#pragma GCC unroll 4
    for (int half = LANES / 2; half >= 1; half /= 2)
        value = larger(value, pick(value, value, LANE ^ half));
    return value[0];
}

inline complexes operator*(complexes a, complexes b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

inline complexes times_conj(complexes a, complexes b) {
    return {a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

inline complexes load_interleaved(const float* iq) {
    const floats low = load(iq), high = load(iq + LANES);
#if ACAS_LANES == 8
    // Left to itself, the compiler takes six shuffles across the halves of a vector, not two.
    floats even = pick(low, high, ints{0, 1, 2, 3, 8, 9, 10, 11});
    floats odd = pick(low, high, ints{4, 5, 6, 7, 12, 13, 14, 15});
    asm("" : "+v"(even), "+v"(odd));
    const ints reals{0, 2, 8, 10, 4, 6, 12, 14};
    return {pick(even, odd, reals), pick(even, odd, reals + 1)};
#else
    return {pick(low, high, 2 * LANE), pick(low, high, 2 * LANE + 1)};
#endif
}

inline void store_interleaved(float* iq, complexes value) {
    const ints low = (LANE >> 1) + (LANE & 1) * LANES;
    store(iq, pick(value.re, value.im, low));
    store(iq + LANES, pick(value.re, value.im, low + LANES / 2));
}

inline complexes vector_at(sample_span samples, int64_t first) {
    if (first >= 0 && first + LANES <= samples.count)
        return load_interleaved(samples.iq + 2 * first);
    complexes value{};
    for (int lane = 0; lane < LANES; ++lane) {
        if (first + lane >= 0 && first + lane < samples.count) {
            value.re[lane] = samples.iq[2 * (first + lane)];
            value.im[lane] = samples.iq[2 * (first + lane) + 1];
        }
    }
    return value;
}

//! +1 or -1.
inline int chip_at(const replica_model& model, int64_t chip) {
    return 1 - 2 * (model.chips[chip >> 3] >> (7 - (chip & 7)) & 1);
}

//! The angle that undoes so many cycles, small enough for a float to hold.
inline double conjugate_angle(double cycles) { return -2 * M_PI * (cycles - rint(cycles)); }

//! Uninitialised memory. A .simd.cc file may not use std::vector; see isa.h.
template <typename T>
class buffer {
public:
    explicit buffer(int64_t count) : d_values(new T[count]) {}
    buffer(const buffer&) = delete;
    ~buffer() { delete[] d_values; }
    operator T*() const { return d_values; }

private:
    T* d_values;
};

inline int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

} // namespace
} // namespace gr::acas::ACAS_ISA
