# A ship 5 km away, seen by one USRP B210 in a single sub-band while a marine radar's track steers the range gate.
# It presumes a power amplifier and two dishes, and a licence for them. 40 MHz gives cells of 3.7 m.
#   isarlab acquire examples/field-b210.yaml -o ship.h5 --simulate
#   isarlab image ship.h5 -o ship.png
radar:
  driver: soapysdr
  address: driver=uhd,type=b200  # The type also chooses the simulated SDR, and the limits that `plan` knows.
  start_hz: 5.78 GHz
  stop_hz: 5.82 GHz
  sample_rate_hz: 56 MHz
  pulse_s: 20 us
  swath_m: 300
  tx_gain_db: 45
  rx_gain_db: 50
  tx_antenna: TX/RX
  rx_antenna: RX2
tracker:
  driver: nmea
  address: "127.0.0.1:10110"
schedule:
  prf_hz: 80
  duration_s: 2
  lead_s: 9
simulation:
  seed: 2
  flight: {range_m: 5000, azimuth_deg: 350, speed_m_s: 15, heading_deg: 80}
  # x is forward and y to port.
  scatterers:
    - {x_m: 30, y_m: 0, rcs_dbsm: 20}
    - {x_m: -25, y_m: 0, rcs_dbsm: 17}
    - {x_m: -10, y_m: 18, rcs_dbsm: 14}
