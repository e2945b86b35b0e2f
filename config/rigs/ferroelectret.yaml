# Two ferroelectret insoles that send UDP. As it stands this listens to this computer only: for units on
# a network, add `bind` (this computer's address there) and `sender` (the unit's) to each device.
version: 1
body_mass_kg: 75
streams:
  left_ferroelectret:
    kind: ferroelectret
    side: left
    rate_hz: 500
    device: {link: udp, port: 5601}
  right_ferroelectret:
    kind: ferroelectret
    side: right
    rate_hz: 500
    device: {link: udp, port: 5602}
