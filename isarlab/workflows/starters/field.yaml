# A moving target, seen by an SDR while a tracker steers the range gate. It runs as it is on simulated instruments:
#   isarlab acquire campaign.yaml -o run.h5 --simulate
#   isarlab image run.h5 -o run.png
# For your site, change the lines marked CHANGE. Then run `isarlab plan` and `isarlab check` on this file, and leave
# out --simulate. A number may carry a unit, as in 5.8 GHz or 50 us. Transmit only where you are licensed to.
radar:
  driver: soapysdr
  address: driver=uhd,type=b200  # CHANGE to your SDR's SoapySDR arguments. It must be full duplex.
  start_hz: 5.78 GHz  # The band sets the down-range resolution. One that fits in the sample rate
  stop_hz: 5.82 GHz  # needs no retuning.
  sample_rate_hz: 56 MHz
  pulse_s: 20 us  # The echo must come back after the chirp has gone out.
  swath_m: 300  # The depth of range to keep about the target.
  tx_gain_db: 45  # CHANGE. Start low.
  rx_gain_db: 50  # CHANGE. Clipped pulses are marked invalid.
tracker:
  driver: nmea  # CHANGE: nmea, gpsd or sbs.
  address: "127.0.0.1:10110"  # CHANGE: host:port, or a serial port.
  # site: [52.1, 4.3, 45]  # The radar's latitude, longitude and height, for a tracker that reports positions.
schedule:
  prf_hz: 80  # Sweeps a second. With the target's rate of turn, this sets the unambiguous cross-range.
  duration_s: 2  # The angle that the target turns through in this time sets the cross-range resolution.
  lead_s: 9  # The track is recorded for this long before and after.
# Only the simulators read this section.
simulation:
  flight: {range_m: 5000, azimuth_deg: 350, speed_m_s: 40, heading_deg: 80}
  # A ship's worth of points: x is forward and y to port.
  scatterers:
    - {x_m: 30, y_m: 0, rcs_dbsm: 10}
    - {x_m: -25, y_m: 0, rcs_dbsm: 7}
    - {x_m: -10, y_m: 18, rcs_dbsm: 4}
