# The default study: two papers and a textbook chapter. It is an ordinary study, and
# docs/study.md explains its keys. `reproduces` files an experiment under a part of the report.
title: Fast error-rate simulation, reproduced
seed: 1

experiments:
  # ---- Figueiras Vidal, Mariño Acebal, Lagunas Hernández and García Gómez ----
  tables 1 and 2:
    reproduces: orthogonal-tables
    link: &four-signals {type: orthogonal, order: 4}
    sweep: {energy: [10, 20, 40]}
    methods: [eq13, mc]
    stop: {trials: [10, 100, 1000]}
    repeats: 3
  spread between runs:
    reproduces: orthogonal-precautions
    link: *four-signals
    sweep: {energy: [10, 40]}
    methods: [mc, eq13, gentle, cis, iis]
    stop: {trials: 1000}
    repeats: 40
  growing N:
    reproduces: orthogonal-precautions
    link: {<<: *four-signals, energy: 40}
    methods: [eq13, gentle]
    stop: {trials: [10, 100, 1e3, 1e4, 1e5, 1e6, 1e7]}
    repeats: 3
  importance sampling of four signals:
    reproduces: orthogonal-methods
    link: *four-signals
    sweep: {energy: [10, 20, 40, 100, 400]}
    methods: [eq13, gentle, cis, iis, adaptive, auto]
    stop: {trials: 1e6}
  counting and fits for four signals:
    reproduces: orthogonal-methods
    link: *four-signals
    sweep: {energy: [10, 20, 40, 100]}
    methods: [mc, tail, histogram, gram-charlier, parzen]
    stop: {trials: 3e7}

  # ---- Albert and de Assis. A budget is events × inputs × the paper's samples for each ----
  (23,35) stationary:
    reproduces: viterbi-paper
    link: &optical-23-35
      type: convolutional
      generators: [23, 35]
      channel: asymmetric
      p_1_given_0: 1e-4
      p_0_given_1: 1e-2
      inputs: constant
    methods: [{name: stationary, bias: 0.08, max_distance: 10}]
    stop: {trials: 4e6}
  (23,35) nonstationary:
    reproduces: viterbi-paper
    link: *optical-23-35
    methods: [{name: nonstationary, max_distance: 10}]
    stop: {trials: 5e4}
  (13,15) stationary:
    reproduces: viterbi-paper
    link: &optical-13-15 {<<: *optical-23-35, generators: [13, 15]}
    methods: [{name: stationary, bias: 0.08, max_distance: 8}]
    stop: {trials: 1.92e6}
  (13,15) nonstationary:
    reproduces: viterbi-paper
    link: *optical-13-15
    methods: [{name: nonstationary, max_distance: 8}]
    stop: {trials: 24000}
  (13,15) counted:
    reproduces: viterbi-paper
    link: *optical-13-15
    sweep: {inputs: [constant, random]}
    methods: [mc]
    stop: {trials: [1e8, 4e9]}
  (23,35) counted:
    reproduces: viterbi-paper
    link: {<<: *optical-23-35, inputs: random}
    methods: [mc]
    stop: {trials: 6e9}
  erasures, stationary:
    reproduces: viterbi-paper
    link: &erasures {type: convolutional, generators: [13, 15], channel: bec, p: 0.1}
    methods: [{name: stationary, bias: 0.2, max_distance: 8}]
    stop: {trials: 3e6}
  erasures, nonstationary:
    reproduces: viterbi-paper
    link: *erasures
    methods: [{name: nonstationary, max_distance: 8}]
    stop: {trials: 12000}
  erasures, counted:
    reproduces: viterbi-paper
    link: *erasures
    methods: [mc]
    stop: {trials: [1e8, 2e9]}
  erasures, every event:
    reproduces: viterbi-paper
    link: *erasures
    methods: [auto, nonstationary]
    stop: {trials: 1e6}
  optical, every event:
    reproduces: viterbi-paper
    link: *optical-23-35
    sweep:
      generators: [[23, 35], [13, 15]]
      inputs: [random, constant, zeros, ones, source-ones]
    stop: {trials: 1e6}
  optical, Hamming metric:
    reproduces: viterbi-paper
    link: {<<: *optical-23-35, metric: hamming}
    stop: {trials: 1e6}

  # ---- Chapter 16: tail extrapolation and pdf estimators ----
  tails of three noises:
    reproduces: tail-extrapolation
    link: {type: antipodal, ebn0_db: 12.5}
    sweep: {noise_shape: [1, 1.5, 2]}
    methods: [tail, {name: tail, fit: double-log}]
    stop: {trials: 1e6}
    repeats: 3
  curves of three noises:
    reproduces: tail-extrapolation
    link: {type: antipodal}
    sweep: {noise_shape: [1, 1.5, 2], ebn0_db: 2:1:7}
    methods: [mc]
    stop: {trials: 5e5}
  floor, counted:
    reproduces: error-floor
    link: &jitter {type: antipodal, phase_jitter_deg: 14}
    sweep: {ebn0_db: [2, 4, 6, 8]}
    methods: [mc]
    stop: {rse: 0.1}
  floor, sampled:
    reproduces: error-floor
    link: *jitter
    sweep: {ebn0_db: [9, 10, 12, 14, 17, 20, 25, 30]}
  pdf, AWGN:
    reproduces: pdf-estimators
    link: {type: antipodal}
    sweep: {ebn0_db: [8, 12]}
    methods: &pdf-methods
      - {name: gram-charlier, sweep: {order: [2, 4, 6, 8, 10, 12]}}
      - {name: parzen, sweep: {bandwidth: [0.001, 0.01, 0.03, 0.1, 0.3]}}
      - {name: histogram, sweep: {bins: [10, 30, 100, 1000]}}
    stop: {trials: 1e6}
  pdf, co-channel interference:
    reproduces: pdf-estimators
    link: {type: antipodal, interferer_db: -12}
    sweep: {ebn0_db: [10, 14]}
    methods: *pdf-methods
    stop: {trials: 1e6}
  pdf, multipath:
    reproduces: pdf-estimators
    link: {type: antipodal, echoes: [0.3, 0.1]}
    sweep: {ebn0_db: [12, 16]}
    methods: *pdf-methods
    stop: {trials: 1e6}

  # ---- Chapter 16: the ellipse ----
  ellipse:
    reproduces: ellipse
    link: {type: ellipsoid}
    methods:
      - {name: uniform, sweep: {half_width: [5, 1.41421357, 1]}}   # areas 100, 8 and 4
      - uniform                                                    # the tight rectangle
      - {name: gaussian, sweep: {std: [10, 1, 0.15]}}
    stop: {trials: 1e5}
  correlated pair:
    reproduces: ellipse
    link: {type: scatter, std: [6, 4], correlation: 0.7}
    sweep: {saturation: [null, 1.6]}
    methods: [{name: gaussian, sweep: {std: [0.3, 1, 3]}}]
    stop: {trials: 1e6}

  # ---- Chapter 16: waveform links ----
  figure 16.9:
    reproduces: dqpsk
    link: {type: dqpsk}
    sweep: {ebn0_db: 0:2:12}
    methods: [chapter-cis]
    stop: {trials: 2000}
  DQPSK:
    reproduces: dqpsk
    link: {type: dqpsk}
    sweep: {ebn0_db: 0:2:12}
    methods: [mc, cis, iis, adaptive, auto]
    stop: {trials: 1e5}
  DQPSK, oversampling:
    reproduces: dqpsk
    link: {type: dqpsk, ebn0_db: 8}
    sweep: {samples_per_symbol: [1, 2, 4, 8, 16, 32]}
    methods: [cis, iis]
    stop: {trials: 5e5}
  DQPSK, impaired:
    reproduces: dqpsk
    link:
      type: dqpsk
      filter_bandwidth: 1
      phase_bias_deg: 5
      phase_jitter_deg: 8
      timing_bias: 0.02
      timing_jitter: 0.02
    sweep: {ebn0_db: [6, 8, 10, 14, 18]}
    methods: [mc, cis, iis, adaptive, auto]
    stop: {trials: 4e5}
  MSK, counted:
    reproduces: msk
    link: {type: msk}
    sweep: {ebn0_db: 3:0.5:6}
    methods: [mc]
    stop: {rse: 0.005, max_trials: 1e8}
  MSK, biased:
    reproduces: msk
    link: {type: msk}
    sweep: {ebn0_db: [4.323, 9]}
    methods:
      - {name: cis, sweep: {scale: 1.1:0.1:1.9}}
      - {name: iis, sweep: {shift: 1:0.5:5.5}}
      - adaptive
    stop: {trials: 5e5}
  OQPSK:
    reproduces: oqpsk
    link: &main-lobe {type: oqpsk, filter_bandwidth: 1, filter_order: 6}
    sweep: {adjacent_db: [null, 0, 10], ebn0_db: [5, 6, 7, 8, 9, 12, 15]}
    stop: {rse: 0.01}
  OQPSK, cross-check:
    reproduces: oqpsk
    link: {<<: *main-lobe, adjacent_db: 0, ebn0_db: 7}
    methods: [mc, cis, iis, adaptive]
    stop: {trials: 5e5}

  # ---- Chapter 16: problems 16.1 to 16.8 ----
  problem 16.1:
    reproduces: problems
    link: {type: antipodal}
    sweep: {noise_shape: [1.9, 2, 2.1], ebn0_db: 0:2:14}
  problem 16.2:
    reproduces: problems
    link: {type: antipodal, echoes: [0.3, 0.1], ebn0_db: 8}
    methods: [{name: gram-charlier, order: 6}]
    stop: {trials: 1e6}
  problems 16.3 to 16.5:
    reproduces: problems
    link: {type: ellipsoid, semi_axes: [6, 3, 2]}
    methods:
      - {name: uniform, half_width: 10}
      - uniform
      - name: gaussian
        sweep:
          std: [[2.4, 1.2, 0.8], [2.7, 1.35, 0.9], [3, 1.5, 1], [3.6, 1.8, 1.2], [4.8, 2.4, 1.6]]
    stop: {trials: 1e6}
  problem 16.6:
    reproduces: problems
    link: {type: ellipsoid, semi_axes: [3, 1]}
    sweep: {rotation_deg: [0, 45]}
    methods: [{name: gaussian, std: 1.3, sweep: {correlation: [-0.4, 0, 0.4, 0.8]}}]
    stop: {trials: 1e6}
  problems 16.7 and 16.8:
    reproduces: problems
    link: {type: scatter, semi_axes: [0.1, 0.1], std: [0.1, 0.1]}
    methods: [mc, {name: gaussian, std: 2}]   # in units of the true 0.1
    stop: {trials: 1e6}
