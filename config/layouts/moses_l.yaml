# The MoSeS-LLEx insole, size L. Its authors state no positions: these were estimated from the sensor
# cut-outs of its printable model, to within about 5 mm.
version: 1
metric: true
estimated: true
length: 0.287
width: 0.104
cells:
  - {name: heel, zone: heel, forward: 0.035, medial: -0.005}
  - {name: metatarsal_5, zone: lateral_forefoot, forward: 0.196, medial: -0.013}
  - {name: metatarsal_1, zone: medial_forefoot, forward: 0.221, medial: 0.041}
