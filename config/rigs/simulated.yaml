# Two insoles with no device: `exogait demo` has the simulated walker publish them.
version: 1
body_mass_kg: 75
streams:
  left_insole: {kind: insole, side: left, rate_hz: 100, layout: eight_cell, unit: newton}
  right_insole: {kind: insole, side: right, rate_hz: 100, layout: eight_cell, unit: newton}
