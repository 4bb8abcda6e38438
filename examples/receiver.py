"""BPSK through a two-echo channel, a saturating amplifier and a three-tap equaliser."""

import numpy as np

CHANNEL = np.array([1.0, 0.4, 0.15])
EQUALISER = np.array([1.0, -0.4, 0.01])


def margin_lost(z, ebn0_db, saturation):
    """Positive where the newest bit is decided wrongly. Each row of z is one trial.

    All randomness comes from z: the signs of five columns are the bits, newest first, and three
    columns are the noise on the samples that the equaliser sees.
    """
    bits, noise = np.sign(z[:, :5]), z[:, 5:]
    sigma = np.sqrt(CHANNEL @ CHANNEL / (2 * 10 ** (ebn0_db / 10)))
    received = np.stack([bits[:, k : k + 3] @ CHANNEL for k in range(3)], axis=1) + sigma * noise
    amplified = saturation * np.tanh(received / saturation)
    return -bits[:, 0] * (amplified @ EQUALISER)
