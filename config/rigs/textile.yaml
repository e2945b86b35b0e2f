# Two ten-cell textile insoles, each on its own Bluetooth serial link (`rfcomm bind`).
version: 1
body_mass_kg: 75
streams:
  left_insole:
    kind: insole
    side: left
    layout: ten_cell
    rate_hz: 100
    device: {link: serial, port: /dev/rfcomm0, baud: 115200}
  right_insole:
    kind: insole
    side: right
    layout: ten_cell
    rate_hz: 100
    device: {link: serial, port: /dev/rfcomm1, baud: 115200}
