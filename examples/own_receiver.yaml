# A receiver of your own, in receiver.py. Editing that file reruns this experiment.
title: Intersymbol interference and a saturating front end
target_ber: [1e-9, 1e-12]
experiments:
  receiver:
    link: {type: custom, function: receiver.py:margin_lost, dimensions: 8}
    sweep:   # keyword arguments of the function
      saturation: [1, 4]
      ebn0_db: 10:1:18
    stop: {rse: 0.03}
