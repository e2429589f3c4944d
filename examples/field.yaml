# An aircraft 8 km away, seen by an SDR that steps through 300 MHz while a tracking radar steers its range gate.
# It presumes purpose-built hardware: 200 MS/s at X band, and a retune in well under half a millisecond. No common SDR
# does that; field-b210.yaml is one that a B210 can run.
#   isarlab acquire examples/field.yaml -o field.h5 --simulate
#   isarlab image field.h5 -o field.png
radar:
  driver: soapysdr
  address: driver=uhd
  start_hz: 9.45 GHz
  stop_hz: 9.75 GHz
  sample_rate_hz: 200 MHz
  pulse_s: 10 us
  swath_m: 90
  step_s: 0.5 ms
  tx_gain_db: 45
  rx_gain_db: 50
tracker:
  driver: nmea
  address: "127.0.0.1:10110"
schedule:
  prf_hz: 200
  duration_s: 1.6
  lead_s: 9
simulation:
  seed: 2
  flight: {range_m: 8000, azimuth_deg: 350, speed_m_s: 170, heading_deg: 100}
  # x is forward and y to port. Only the port wing carries a pod.
  scatterers:
    - {x_m: 14, y_m: 0, rcs_dbsm: 6}
    - {x_m: 10, y_m: 0, rcs_dbsm: 0}
    - {x_m: 6, y_m: 0, rcs_dbsm: 0}
    - {x_m: 2, y_m: 0, rcs_dbsm: 3}
    - {x_m: -2, y_m: 0, rcs_dbsm: 0}
    - {x_m: -6, y_m: 0, rcs_dbsm: 0}
    - {x_m: -10, y_m: 0, rcs_dbsm: 3}
    - {x_m: 1, y_m: 4, rcs_dbsm: 2}
    - {x_m: -1, y_m: 8, rcs_dbsm: 0}
    - {x_m: -3, y_m: 12, rcs_dbsm: -2}
    - {x_m: 1, y_m: -4, rcs_dbsm: 2}
    - {x_m: -1, y_m: -8, rcs_dbsm: 0}
    - {x_m: -3, y_m: -12, rcs_dbsm: -2}
    - {x_m: -12, y_m: 4, rcs_dbsm: -2}
    - {x_m: -12, y_m: -4, rcs_dbsm: -2}
    - {x_m: 3, y_m: 8, rcs_dbsm: 5}
