# A 5G code on 16-QAM and 256-QAM, with and without fading. Errors count in its information bits.
title: 5G (256,128) on QAM
target_ber: [1e-3, 1e-6]
experiments:
  16-QAM:
    link: &code
      {type: ldpc, code: 5g, n: 256, k: 128, counted_bits: information,
       modulation: 16qam, bit_interleaver: 5g}
    sweep: {ebn0_db: [4, 5, 6, 8]}
  256-QAM:
    link: {<<: *code, modulation: 256qam}
    sweep: {ebn0_db: [9, 11, 12, 15]}
  16-QAM, a gain for each symbol:
    link: {<<: *code, channel: rayleigh}
    sweep: {ebn0_db: [7, 8, 9, 21]}
  256-QAM, a gain for each symbol:
    link: {<<: *code, modulation: 256qam, channel: rayleigh}
    sweep: {ebn0_db: [12, 14, 15, 21]}
  one gain for the frame:
    link: {<<: *code, channel: rayleigh, fading_symbols: 64}
    sweep: {modulation: [16qam, 256qam], ebn0_db: [20, 35, 70]}
