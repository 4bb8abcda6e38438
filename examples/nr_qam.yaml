# A 5G code on 16-QAM and 256-QAM, with and without fading. Errors count in its information bits.
title: 5G (256,128) on QAM
target_ber: [1e-5, 1e-9]
experiments:
  white noise:
    link: &code {type: ldpc, code: 5g, n: 256, k: 128, counted_bits: information, bit_interleaver: 5g}
    sweep: {modulation: [16qam, 256qam], ebn0_db: [5, 7, 11, 13]}
  a gain for each symbol:
    link: {<<: *code, channel: rayleigh}
    sweep: {modulation: [16qam, 256qam], ebn0_db: [9, 13, 20]}
  one gain for the frame:
    link: {<<: *code, channel: rayleigh, fading_symbols: 64}
    sweep: {modulation: [16qam, 256qam], ebn0_db: [20, 35, 70]}
