# V. Ferman's Smart Crutches: a load cell and an orientation sensor in each of two crutches.
# The axes are not published. They were found from gravity, and from the way a loaded crutch tilts.
version: 1
time: {column: AlignedTime(s), unit: s}
streams:
  left_crutch:
    kind: crutch
    side: left
    force: {columns: [Crutch2_Force], unit: gf}
    orientation: {columns: [Crutch2_Qx, Crutch2_Qy, Crutch2_Qz, Crutch2_Qw]}
    axes: [z, y, -x]
  right_crutch:
    kind: crutch
    side: right
    force: {columns: [Crutch1_Force], unit: gf}
    orientation: {columns: [Crutch1_Qx, Crutch1_Qy, Crutch1_Qz, Crutch1_Qw]}
    axes: [z, y, -x]
