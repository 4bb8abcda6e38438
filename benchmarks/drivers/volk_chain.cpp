// Plain Monte Carlo of the (171,133) code on AWGN, decoded by VOLK's 8-bit SIMD kernel.
// Usage: volk_chain EBN0_DB FRAMES
// Prints: bits, bit errors, the sum of squared errors per frame, chain seconds, decoder seconds.
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>

constexpr int BITS = 2042, TAIL = 6, STEPS = BITS + TAIL;
constexpr int TAPS[2] = {0x4f, 0x6d};  // 171 and 133 octal, with the newest input lowest

static double seconds(clockid_t clock) {
    timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

// A counter-based generator, so that the compiler can vectorise the noise.
static inline uint64_t mix(uint64_t x) {
    x *= 0x9e3779b97f4a7c15ULL;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
    return x ^ (x >> 31);
}

int main(int, char** argv) {
    const float sigma = std::pow(10.0, -std::atof(argv[1]) / 20);
    const long frames = std::atol(argv[2]);
    alignas(64) static unsigned char table[64], before[64], after[64], symbols[2 * STEPS];
    alignas(64) static unsigned char padded[TAIL + STEPS], coded[2][STEPS];
    alignas(64) static uint64_t decisions[STEPS];
    alignas(64) static float radius[STEPS], angle[STEPS], noise[2][STEPS];
    unsigned char* sent = padded + TAIL;
    for (int j = 0; j < 2; j++)
        for (int i = 0; i < 32; i++) table[32 * j + i] = __builtin_parity(2 * i & TAPS[j]) * 255;

    double errors = 0, squares = 0, decoding = 0;
    const double cpu_start = seconds(CLOCK_PROCESS_CPUTIME_ID), start = seconds(CLOCK_MONOTONIC);
    for (long frame = 0; frame < frames; frame++) {
        for (int t = 0; t < STEPS; t++) {
            const uint64_t word = mix(frame * STEPS + t + 1);
            radius[t] = (int(word >> 33) + 0.5f) * 0x1p-31f;
            angle[t] = int(word >> 1 & 0xffffff) * float(M_PI * 0x1p-23);
            sent[t] = t < BITS ? word & 1 : 0;
        }
        for (int t = 0; t < STEPS; t++) radius[t] = sigma * std::sqrt(-2 * std::log(radius[t]));
        for (int t = 0; t < STEPS; t++) noise[0][t] = radius[t] * std::cos(angle[t]);
        for (int t = 0; t < STEPS; t++) noise[1][t] = radius[t] * std::sin(angle[t]);
        std::memset(coded, 0, sizeof coded);
        for (int j = 0; j < 2; j++)
            for (int delay = 0; delay <= TAIL; delay++)
                if (TAPS[j] >> delay & 1)
                    for (int t = 0; t < STEPS; t++) coded[j][t] ^= sent[t - delay];
        for (int t = 0; t < STEPS; t++)
            for (int j = 0; j < 2; j++) {
                const float soft = 128 + 48 * (2 * coded[j][t] - 1 + noise[j][t]);
                symbols[2 * t + j] = int(std::clamp(soft, 0.0f, 255.0f));
            }

        const double decoder_start = seconds(CLOCK_MONOTONIC);
        std::memset(before, 63, sizeof before);
        before[0] = 0;
        auto* bytes = reinterpret_cast<unsigned char*>(decisions);
        volk_8u_x4_conv_k7_r2_8u(after, before, symbols, bytes, BITS, TAIL, table);
        int wrong = 0;
        for (int t = STEPS - 1, state = 0; t >= 0; t--) {
            wrong += (state & 1) != sent[t];
            state = state >> 1 | (decisions[t] >> state & 1) << 5;
        }
        decoding += seconds(CLOCK_MONOTONIC) - decoder_start;
        errors += wrong;
        squares += double(wrong) * wrong;
    }
    // The CPU clock is too slow to read for each frame, so the decoder gets its share of it.
    const double share = decoding / (seconds(CLOCK_MONOTONIC) - start);
    const double cpu = seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu_start;
    std::printf("%ld %.0f %.0f %f %f\n", frames * BITS, errors, squares, cpu, cpu * share);
}
