# The 270 mm textile insole of Wang, Kim and Min (2018), in channel order. The paper puts channels 1 and 2
# at the toe and 9 and 10 at the heel; every position, and the zones between, are estimates.
version: 1
metric: true
estimated: true
length: 0.27
width: 0.095
cells:
  - {name: cell_1, zone: toe, forward: 0.240, medial: 0.022}
  - {name: cell_2, zone: toe, forward: 0.232, medial: -0.010}
  - {name: cell_3, zone: medial_forefoot, forward: 0.195, medial: 0.030}
  - {name: cell_4, zone: forefoot, forward: 0.190, medial: 0.0}
  - {name: cell_5, zone: lateral_forefoot, forward: 0.178, medial: -0.030}
  - {name: cell_6, zone: midfoot, forward: 0.135, medial: 0.008}
  - {name: cell_7, zone: midfoot, forward: 0.130, medial: -0.024}
  - {name: cell_8, zone: midfoot, forward: 0.090, medial: -0.016}
  - {name: cell_9, zone: heel, forward: 0.038, medial: 0.014}
  - {name: cell_10, zone: heel, forward: 0.038, medial: -0.016}
