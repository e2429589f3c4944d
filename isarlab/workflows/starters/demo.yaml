# A metal model aircraft on a turntable. Its nose points at the radar at 0 degrees, and only its wing at +x carries
# a pod, so a mirrored image shows at a glance.
radar:
  driver: keysight-pna
  address: "TCPIP::127.0.0.1::5025::SOCKET"
  channels: [S21]
  start_hz: 4 GHz
  stop_hz: 10 GHz
  points: 301
  if_bandwidth_hz: 300 Hz
  power_dbm: 0
turntable:
  driver: grbl
  address: /dev/ttyUSB0
  start_deg: -180
  stop_deg: 179
  step_deg: 1
  settle_s: 0.05
geometry:
  range_m: 3
  beamwidth_deg: 30
  separation_m: 0.15
calibration:
  sphere_diameter_m: 0.2
simulation:
  seed: 3
  cylinders:
    # Fuselage
    - {from_m: [0, -0.26, 0], to_m: [0, 0.30, 0], diameter_m: 0.06}
    # Wings, as their leading and trailing edges and tips
    - {from_m: [0.03, -0.10, 0], to_m: [0.30, 0.06, 0], diameter_m: 0.024}
    - {from_m: [0.03, 0.05, 0], to_m: [0.30, 0.11, 0], diameter_m: 0.016}
    - {from_m: [0.30, 0.05, 0], to_m: [0.30, 0.12, 0], diameter_m: 0.02}
    - {from_m: [-0.03, -0.10, 0], to_m: [-0.30, 0.06, 0], diameter_m: 0.024}
    - {from_m: [-0.03, 0.05, 0], to_m: [-0.30, 0.11, 0], diameter_m: 0.016}
    - {from_m: [-0.30, 0.05, 0], to_m: [-0.30, 0.12, 0], diameter_m: 0.02}
    # Tailplane
    - {from_m: [0.03, 0.22, 0.03], to_m: [0.13, 0.29, 0.03], diameter_m: 0.016}
    - {from_m: [-0.03, 0.22, 0.03], to_m: [-0.13, 0.29, 0.03], diameter_m: 0.016}
    # Pod
    - {from_m: [0.17, -0.14, -0.03], to_m: [0.17, -0.01, -0.03], diameter_m: 0.036}
  spheres:
    # Nose
    - {centre_m: [0, -0.26, 0], diameter_m: 0.06}
  plates:
    # Fin
    - {centre_m: [0, 0.26, 0.045], width_m: 0.08, height_m: 0.03, turn_deg: 90}
