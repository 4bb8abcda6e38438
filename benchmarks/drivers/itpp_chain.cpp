// Plain Monte Carlo of the (171,133) code on AWGN with IT++. Usage and output as for volk_chain.
#include <itpp/itcomm.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>

int main(int, char** argv) {
    constexpr int BITS = 2042;
    const long frames = std::atol(argv[2]);
    itpp::ivec generators(2);
    generators(0) = 0171;
    generators(1) = 0133;
    itpp::Convolutional_Code code;
    code.set_generator_polynomials(generators, 7);
    itpp::BPSK bpsk;
    itpp::AWGN_Channel channel(itpp::inv_dB(-std::atof(argv[1])));
    itpp::RNG_reset(1);

    double errors = 0, squares = 0, decoding = 0;
    const std::clock_t start = std::clock();
    for (long frame = 0; frame < frames; frame++) {
        const itpp::bvec sent = itpp::randb(BITS);
        const itpp::vec received = channel(bpsk.modulate_bits(code.encode_tail(sent)));
        const std::clock_t decoder_start = std::clock();
        const itpp::bvec decoded = code.decode_tail(received);
        decoding += std::clock() - decoder_start;
        const double wrong = itpp::BERC::count_errors(sent, decoded);
        errors += wrong;
        squares += wrong * wrong;
    }
    std::printf("%ld %.0f %.0f %f %f\n", frames * BITS, errors, squares,
                double(std::clock() - start) / CLOCKS_PER_SEC, decoding / CLOCKS_PER_SEC);
}
