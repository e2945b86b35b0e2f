# The two crutches of the moses rig, without insoles. They tell loading, but not the steps of the feet.
version: 1
body_mass_kg: 75
sync:
  deadline_s: 0.15  # long enough for a unit at 7 Hz; leave it out once `rate_hz` is your measured rate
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
