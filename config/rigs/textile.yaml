# Two ten-cell textile insoles, each on its own Bluetooth serial link (`rfcomm bind`). Their paper gives no
# unit: `load_range` assumes 12-bit counts, so set it to what yours send.
version: 1
body_mass_kg: 75
streams:
  left_insole:
    kind: insole
    side: left
    layout: ten_cell
    load_range: [0, 4095]
    rate_hz: 100
    device: {link: serial, port: /dev/rfcomm0, baud: 115200}
  right_insole:
    kind: insole
    side: right
    layout: ten_cell
    load_range: [0, 4095]
    rate_hz: 100
    device: {link: serial, port: /dev/rfcomm1, baud: 115200}
