# The MoSeS-LLEx insole, size M. Its authors state no positions: these were estimated from the sensor
# cut-outs of its printable model, to within about 5 mm.
version: 1
metric: true
estimated: true
length: 0.269
width: 0.097
cells:
  - {name: heel, zone: heel, forward: 0.027, medial: -0.004}
  - {name: metatarsal_5, zone: lateral_forefoot, forward: 0.179, medial: -0.011}
  - {name: metatarsal_1, zone: medial_forefoot, forward: 0.195, medial: 0.038}
