# The two crutches of the moses rig, without insoles. They tell loading, but not the steps of the feet.
version: 1
body_mass_kg: 75
streams:
  left_crutch:
    kind: crutch
    side: left
    rate_hz: 20
    timeout_s: 0.5
    device: {link: ble, name: TwinCrutch-L}
  right_crutch:
    kind: crutch
    side: right
    rate_hz: 20
    timeout_s: 0.5
    device: {link: ble, name: TwinCrutch-R}
