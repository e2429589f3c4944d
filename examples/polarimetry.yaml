# All four polarisations, from two dual-polarised horns on a four-port VNA.
#   isarlab acquire examples/polarimetry.yaml -o polar.h5 --simulate
#   isarlab image polar.calibrated.h5 --basis pauli -o pauli.png
radar:
  driver: keysight-pna
  address: "TCPIP::127.0.0.1::5025::SOCKET"  # Put your VNA's host here.
  channels: [HH, HV, VH, VV]  # Receive, then transmit.
  start_hz: 8 GHz
  stop_hz: 12 GHz
  points: 201
  if_bandwidth_hz: 100 Hz
  power_dbm: -5
polarisation:
  by: ports  # Ports 1 and 2 transmit H and V; ports 3 and 4 receive H and V.
  parameters: {HH: S31, HV: S32, VH: S41, VV: S42}
turntable:
  driver: grbl
  address: /dev/ttyUSB0
  start_deg: -9
  stop_deg: 9
  step_deg: 0.6
geometry:
  range_m: 4
calibration:
  sphere_diameter_m: 0.2
  polar_references: [wire:0, wire:45]  # Asked for after the sphere.
simulation:
  horns: {isolation_db: 20}
  scatterers:
    - {x_m: -0.25, y_m: 0.25, kind: trihedral, rcs_dbsm: -5}
    - {x_m: 0.2, y_m: 0.25, kind: dihedral, tilt_deg: 0, rcs_dbsm: -7}
    - {x_m: 0.25, y_m: -0.05, kind: dihedral, tilt_deg: 45, rcs_dbsm: -20}
    - {x_m: -0.25, y_m: -0.25, kind: wire, tilt_deg: 90, rcs_dbsm: -10}
    - {x_m: 0, y_m: -0.2, kind: wire, tilt_deg: -30, rcs_dbsm: -15}
