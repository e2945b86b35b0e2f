# An OpenSim .mot file of ground reaction forces, from a plate under each foot. Its y is up.
version: 1
time: {column: time, unit: s}
contact_threshold_n: 20
streams:
  left_insole:
    kind: insole
    side: left
    load: {columns: [left_foot_force_vy], unit: N}
  right_insole:
    kind: insole
    side: right
    load: {columns: [right_foot_force_vy], unit: N}
