# Uncoded 256-QAM, with plain Monte Carlo as a cross-check where errors can be counted.
title: 256-QAM
target_ber: [1e-6, 1e-9]
experiments:
  AWGN:
    link: {type: qam, order: 256}
    sweep: {ebn0_db: 16:1:29}
    methods: [auto, mc]
    stop: {rse: 0.01, max_trials: 3e6}
    target_ber: [1e-9, 1e-15]
  Rayleigh fading:
    link: {type: qam, order: 256, channel: rayleigh}
    sweep: {ebn0_db: 20:10:110}
    stop: {rse: 0.01}
