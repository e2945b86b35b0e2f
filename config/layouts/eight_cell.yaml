# A generic eight-cell insole of EU size 42. The positions are estimates: measure your own for CoP in cm.
version: 1
metric: true
estimated: true
length: 0.27
width: 0.095
cells:
  - {name: medial_heel, zone: heel, forward: 0.035, medial: 0.014}
  - {name: lateral_heel, zone: heel, forward: 0.035, medial: -0.016}
  - {name: arch, zone: midfoot, forward: 0.115, medial: -0.018}
  - {name: metatarsal_5, zone: lateral_forefoot, forward: 0.175, medial: -0.030}
  - {name: metatarsal_3, zone: forefoot, forward: 0.190, medial: 0.0}
  - {name: metatarsal_1, zone: medial_forefoot, forward: 0.195, medial: 0.030}
  - {name: toes, zone: toe, forward: 0.235, medial: -0.008}
  - {name: hallux, zone: toe, forward: 0.245, medial: 0.026}
