# Santos and Duarte's balance data set: standing with both feet on one force plate.
version: 1
time: {column: "Time[s]", unit: s}
streams:
  # A plate is carried as an insole of one cell. With plate_cop_m, its side means nothing.
  force_plate:
    kind: insole
    side: left
    load: {columns: ["Fz[N]"], unit: N}
extras:
  # Forward and left. The plate's y is taken to point right.
  plate_cop_m: {columns: ["COPx[cm]", "COPy[cm]"], unit: cm, scale: [1, -1]}
