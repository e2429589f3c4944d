# A model aircraft on a turntable. Its nose points at the radar, and only its wing at +x carries a pod,
# so a mirrored image shows at a glance.
radar:
  driver: keysight-pna
  address: "TCPIP::127.0.0.1::5025::SOCKET"
  channels: [S21]
  start_hz: 8 GHz
  stop_hz: 12 GHz
  points: 201
  if_bandwidth_hz: 2 kHz
  power_dbm: -5
turntable:
  driver: grbl
  address: /dev/ttyUSB0
  start_deg: -12
  stop_deg: 12
  step_deg: 0.2
  settle_s: 0.05
geometry:
  range_m: 4
calibration:
  sphere_diameter_m: 0.2
simulation:
  seed: 3
  scatterers:
    # Fuselage, from the nose
    - {x_m: 0, y_m: -0.60, rcs_dbsm: -10}
    - {x_m: 0, y_m: -0.45, rcs_dbsm: -16}
    - {x_m: 0, y_m: -0.30, rcs_dbsm: -16}
    - {x_m: 0, y_m: -0.15, rcs_dbsm: -14}
    - {x_m: 0, y_m: 0.00, rcs_dbsm: -16}
    - {x_m: 0, y_m: 0.15, rcs_dbsm: -16}
    - {x_m: 0, y_m: 0.30, rcs_dbsm: -16}
    - {x_m: 0, y_m: 0.45, rcs_dbsm: -14}
    # Wings
    - {x_m: -0.14, y_m: -0.08, rcs_dbsm: -15}
    - {x_m: -0.28, y_m: -0.01, rcs_dbsm: -17}
    - {x_m: -0.42, y_m: 0.06, rcs_dbsm: -19}
    - {x_m: -0.56, y_m: 0.13, rcs_dbsm: -20}
    - {x_m: 0.14, y_m: -0.08, rcs_dbsm: -15}
    - {x_m: 0.28, y_m: -0.01, rcs_dbsm: -17}
    - {x_m: 0.42, y_m: 0.06, rcs_dbsm: -19}
    - {x_m: 0.56, y_m: 0.13, rcs_dbsm: -20}
    # Tailplane
    - {x_m: -0.12, y_m: 0.52, rcs_dbsm: -19}
    - {x_m: -0.24, y_m: 0.59, rcs_dbsm: -22}
    - {x_m: 0.12, y_m: 0.52, rcs_dbsm: -19}
    - {x_m: 0.24, y_m: 0.59, rcs_dbsm: -22}
    # Pod
    - {x_m: 0.35, y_m: -0.13, rcs_dbsm: -14}
    - {x_m: 0.35, y_m: -0.27, rcs_dbsm: -11}
