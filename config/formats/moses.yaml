# result.csv of the MoSeS-LLEx central unit. Copy this file to set your insole size and crutch gain.
# The file's orientations cannot be recovered and its accelerations lack gravity, so it gives no IMU stream.
version: 1
time: {column: Timestamp, unit: ms}
person: ([^/]+)/(?:without_exo|exo_auto)/[^/]+/[^/]+$
notes:
  Insole size: not in the file; M is assumed
  Crutch load: its unit is not published; kilogram-force is assumed
streams:
  left_insole:
    kind: insole
    side: left
    load: {columns: ["IL_FSR[0]", "IL_FSR[1]", "IL_FSR[2]"], unit: raw}
    layout: moses_m
    load_range: [0, 4095]
  right_insole:
    kind: insole
    side: right
    load: {columns: ["IR_FSR[0]", "IR_FSR[1]", "IR_FSR[2]"], unit: raw}
    layout: moses_m
    load_range: [0, 4095]
  left_crutch:
    kind: crutch
    side: left
    force: {columns: [CL_F], unit: kgf}
  right_crutch:
    kind: crutch
    side: right
    force: {columns: [CR_F], unit: kgf}
