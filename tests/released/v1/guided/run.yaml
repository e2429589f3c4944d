radar: {driver: keysight-pna, address: "TCPIP::127.0.0.1::5025::SOCKET", start_hz: 9 GHz, stop_hz: 10 GHz, points: 64,
        if_bandwidth_hz: 10}
turntable: {driver: grbl, address: COM3, start_deg: -4, stop_deg: 4, step_deg: 0.5}
geometry: {range_m: 4}
retries: 0
simulation: {scatterers: [{x_m: 0.2, y_m: -0.1, rcs_dbsm: -10}]}
calibration: {sphere_diameter_m: 0.2}
