# A turntable campaign with a VNA, calibrated against a sphere. It runs as it is on simulated instruments:
#   isarlab acquire campaign.yaml -o run.h5 --simulate
#   isarlab image run.calibrated.h5 -o run.png
# For your bench, change the lines marked CHANGE. Then run `isarlab plan` and `isarlab check` on this file, and leave
# out --simulate. A number may carry a unit, as in 8 GHz or 50 ms.
radar:
  driver: keysight-pna  # CHANGE. A wrong name is answered with the choices.
  address: "TCPIP::127.0.0.1::5025::SOCKET"  # CHANGE to your VNA's host.
  channels: [S21]  # Two horns. With one, S11.
  start_hz: 8 GHz  # The band sets the down-range resolution. Sweep a little more than you need:
  stop_hz: 12 GHz  # the range gate spoils its ends.
  points: 201  # The frequency step sets the unambiguous range, which should hold the whole room.
  if_bandwidth_hz: 1 kHz  # Narrower is quieter and slower.
  power_dbm: -5
turntable:
  driver: grbl  # CHANGE. `manual` asks you to turn the table by hand.
  address: /dev/ttyUSB0  # CHANGE. On Windows, COM3 or the like.
  sense: counter-clockwise  # CHANGE. Seen from above, as the controller counts up. The wrong one mirrors the image.
  start_deg: -15  # The sector sets the cross-range resolution,
  stop_deg: 15
  step_deg: 0.4  # and the step the unambiguous cross-range.
  settle_s: 0.1  # The wait between a move and its sweep.
  backlash_deg: 0.5  # The first angle is approached from this far before it.
  limits_deg: [-90, 90]  # No move goes outside these.
  # home: true  # With a home switch, a run finds the table by itself after a power cut.
geometry:
  range_m: 4  # CHANGE. From the antenna to the axis.
  # beamwidth_deg: 20  # Each horn's half-power width. Without it, parts off the axis read low.
  # separation_m: 0.2  # Between two horns that stand side by side.
# With this section the run asks for the empty room, then the sphere, then the target, and the result is in dBsm.
calibration:
  sphere_diameter_m: 0.2  # CHANGE.
# Only the simulators read this section. They add cables, leakage, a wall, a mount and drift.
simulation:
  # Three points of unlike strength, which look different in any mirror.
  scatterers:
    - {x_m: 0.3, y_m: -0.2, rcs_dbsm: -10}
    - {x_m: -0.2, y_m: -0.2, rcs_dbsm: -15}
    - {x_m: -0.2, y_m: 0.4, rcs_dbsm: -20}
