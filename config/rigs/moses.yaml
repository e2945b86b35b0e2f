# Two MoSeS-LLEx insoles and two crutches. Each is read as fast as it answers, and the timeouts also
# hold at the 10 Hz of an untuned Bluetooth link. `exogait doctor` prints the rates that yours reach.
version: 1
body_mass_kg: 75
sync:
  deadline_s: 0.1  # long enough for a unit at 10 Hz; leave it out once `rate_hz` is your measured rate
streams:
  left_insole:
    kind: insole
    side: left
    layout: moses_m
    load_range: [0, 4095]
    rate_hz: 50
    timeout_s: 0.35
    device: {link: ble, name: TwinInsole-L}
  right_insole:
    kind: insole
    side: right
    layout: moses_m
    load_range: [0, 4095]
    rate_hz: 50
    timeout_s: 0.35
    device: {link: ble, name: TwinInsole-R}
  # The insole units' own IMUs, which send no angular rate.
  left_foot_imu:
    kind: imu
    side: left
    segment: foot
    required: false
    rate_hz: 50
    timeout_s: 0.35
    device: {link: insole}
  right_foot_imu:
    kind: imu
    side: right
    segment: foot
    required: false
    rate_hz: 50
    timeout_s: 0.35
    device: {link: insole}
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
