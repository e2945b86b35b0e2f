# Five IMUs behind one USB serial hub, told apart by the unit number in each frame. Units may as well
# have a port each, or send UDP. Set each `mounting_rpy_deg` to how the sensor sits on the body.
version: 1
body_mass_kg: 75
streams:
  waist_imu:
    kind: imu
    segment: waist
    rate_hz: 200
    device: {link: serial, port: /dev/ttyACM0, baud: 921600, unit: 0}
  left_thigh_imu:
    kind: imu
    side: left
    segment: thigh
    rate_hz: 200
    device: {link: serial, port: /dev/ttyACM0, baud: 921600, unit: 1}
  right_thigh_imu:
    kind: imu
    side: right
    segment: thigh
    rate_hz: 200
    device: {link: serial, port: /dev/ttyACM0, baud: 921600, unit: 2}
  left_foot_imu:
    kind: imu
    side: left
    segment: foot
    rate_hz: 200
    device: {link: serial, port: /dev/ttyACM0, baud: 921600, unit: 3}
  right_foot_imu:
    kind: imu
    side: right
    segment: foot
    rate_hz: 200
    device: {link: serial, port: /dev/ttyACM0, baud: 921600, unit: 4}
