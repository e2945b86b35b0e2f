# The MoSeS-LLEx insole, size S. Its authors state no positions: these were estimated from the sensor
# cut-outs of its printable model, to within about 5 mm.
version: 1
metric: true
estimated: true
length: 0.239
width: 0.086
cells:
  - {name: heel, zone: heel, forward: 0.031, medial: -0.004}
  - {name: metatarsal_5, zone: lateral_forefoot, forward: 0.163, medial: -0.010}
  - {name: metatarsal_1, zone: medial_forefoot, forward: 0.183, medial: 0.034}
