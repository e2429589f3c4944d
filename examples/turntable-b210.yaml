# A USRP B210 on a turntable. It steps through 600 MHz, which gives cells of 0.25 m, at about a second a sweep.
# A coupler after the transmitter feeds the second receiver through an attenuator, as the phase reference.
#   isarlab acquire examples/turntable-b210.yaml -o table.h5 --simulate
#   isarlab image table.h5 -o table.png
radar:
  driver: soapysdr
  address: driver=uhd,type=b200
  start_hz: 5.3 GHz
  stop_hz: 5.9 GHz
  sample_rate_hz: 30 MHz  # With two receivers it streams no more than 30.72 MS/s.
  waveform: fmcw
  pulse_s: 100 us
  swath_m: 10
  reference: channel  # The leakage cannot serve, as the target is too near to be told from it.
  reference_path_m: 0  # Half of how much longer the reference's cables are than the antennas'.
  tx_gain_db: 20
  rx_gain_db: 30
  tx_antenna: TX/RX
  rx_antenna: RX2
turntable:
  driver: grbl
  address: /dev/ttyUSB0
  sense: counter-clockwise
  start_deg: -4
  stop_deg: 4
  step_deg: 0.4
geometry:
  range_m: 6
simulation:
  scatterers:
    - {x_m: 0.8, y_m: -0.5, rcs_dbsm: 0}
    - {x_m: -0.6, y_m: -0.5, rcs_dbsm: -4}
    - {x_m: -0.6, y_m: 0.7, rcs_dbsm: -8}
