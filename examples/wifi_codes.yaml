# 802.11's convolutional code at its four rates. Eb/N0 uses the punctured rate.
title: 802.11 convolutional codes on AWGN
target_ber: [1e-6, 1e-12]
experiments:
  soft decisions:
    link: {type: convolutional, generators: [133, 171]}
    sweep:
      puncture:
        - [[1], [1]]                           # 1/2
        - [[1, 1], [1, 0]]                     # 2/3
        - [[1, 1, 0], [1, 0, 1]]               # 3/4
        - [[1, 1, 0, 1, 0], [1, 0, 1, 0, 1]]   # 5/6
      ebn0_db: 3:0.5:10
    stop: {rse: 0.02}
  hard decisions:
    link: {type: convolutional, generators: [133, 171], decisions: hard}
    sweep: {ebn0_db: 4:1:11}
    stop: {rse: 0.02}
