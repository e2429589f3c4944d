# A ship that pitches and rolls off a shore, with another transmitter in the band, seen by an SDR with no tracker.
#   isarlab acquire examples/ship.yaml -o ship.h5 --simulate
#   isarlab image ship.h5 --remove-clutter -o ship.png
radar:
  driver: soapysdr
  address: driver=uhd
  start_hz: 9.5 GHz
  stop_hz: 9.65 GHz
  sample_rate_hz: 200 MHz
  pulse_s: 5 us
  swath_m: 90
  tx_gain_db: 45
  rx_gain_db: 40
geometry:
  range_m: 3000  # Where the range gate stays.
schedule:
  prf_hz: 160
  duration_s: 4
simulation:
  flight:
    range_m: 3010
    azimuth_deg: 0
    speed_m_s: 5
    heading_deg: 160
    pitch: {amplitude_deg: 2.5, period_s: 6, phase_deg: -100}
    roll: {amplitude_deg: 2, period_s: 9}
  # The hull, a funnel, and four points up the mast.
  scatterers:
    - {x_m: 20, y_m: 0}
    - {x_m: 14, y_m: 2}
    - {x_m: 9, y_m: -2}
    - {x_m: -3, y_m: 3}
    - {x_m: -8, y_m: -3}
    - {x_m: -15, y_m: 2}
    - {x_m: -20, y_m: -2}
    - {x_m: -11, y_m: 0, z_m: 5}
    - {x_m: 3, y_m: 0, z_m: 4}
    - {x_m: 3, y_m: 0, z_m: 8}
    - {x_m: 3, y_m: 0, z_m: 12}
    - {x_m: 3, y_m: 0, z_m: 16}
  clutter:
    - {range_m: 2975, rcs_dbsm: 18}
    - {range_m: 3022, rcs_dbsm: 15, sway_m: 0.005}
  interference:
    - {frequency_hz: 9.6 GHz, level_db: 15}
