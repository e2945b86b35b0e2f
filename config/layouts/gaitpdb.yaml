# The eight-cell insole of PhysioNet's Gait in Parkinson's Disease database. Its positions have no unit.
version: 1
metric: false
length: 2000
width: 800
cells:
  - {name: cell_1, zone: heel, forward: 200, medial: 0}
  - {name: cell_2, zone: heel, forward: 600, medial: -200}
  - {name: cell_3, zone: heel, forward: 600, medial: 200}
  - {name: cell_4, zone: midfoot, forward: 1000, medial: -200}
  - {name: cell_5, zone: midfoot, forward: 1000, medial: 200}
  - {name: cell_6, zone: lateral_forefoot, forward: 1400, medial: -200}
  - {name: cell_7, zone: medial_forefoot, forward: 1400, medial: 200}
  - {name: cell_8, zone: toe, forward: 1800, medial: 0}
