# The bench of a dry run that names none. Its instruments are mocks, and its tables are made up,
# with the shapes and sizes usual for such parts. Never measure with them.
planrunner: 1
name: Default mock bench

instruments:
  receiver: {driver: mock}
  turntable: {driver: mock, speed: 12 deg/s}
  # Distances over 10 m are scanned from 2 m to 6 m (7.2.4).
  mast: {driver: mock, speed: 0.15 m/s, travel: {from: 1 m, to: 6 m}}
  generator: {driver: mock}

paths:
  # Each preamplifier sits on its antenna, ahead of the cable's loss. That keeps the noise floor
  # 15 dB under class B.
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, name: Mock bilog antenna, file: bilog.csv, size: 1.4 m}
      - {kind: preamplifier, name: Mock 1 GHz preamplifier, file: bilog-preamplifier.csv}
      - {kind: cable, name: Mock 1 GHz cable, file: bilog-cable.csv}

  - id: horn
    range: {from: 1 GHz, to: 18 GHz}
    chain:
      - kind: antenna
        name: Mock horn antenna
        file: horn.csv
        size: 24 cm
        beamwidth: # in its narrower plane, and wide enough for table 2
          - {frequency: 1 GHz, value: 64 deg}
          - {frequency: 2 GHz, value: 46 deg}
          - {frequency: 4 GHz, value: 38 deg}
          - {frequency: 6 GHz, value: 33 deg}
          - {frequency: 8 GHz, value: 30 deg}
          - {frequency: 14 GHz, value: 27 deg}
          - {frequency: 18 GHz, value: 18 deg}
      - {kind: preamplifier, name: Mock 18 GHz preamplifier, file: horn-preamplifier.csv}
      - {kind: cable, name: Mock 18 GHz cable, file: horn-cable.csv}

  - id: loop
    range: {from: 9 kHz, to: 30 MHz}
    chain:
      - {kind: antenna, name: Mock 60 cm loop antenna, value: -31.5 dBS/m}
      - {kind: cable, name: Mock 30 MHz cable, value: 0.3 dB}

  - id: loop-system # the operator selects each of its loops
    range: {from: 9 kHz, to: 30 MHz}
    chain:
      - {kind: current-probe, name: Mock 1 V/A current probe, value: 0 dBS}
      - {kind: preamplifier, name: Mock 30 MHz preamplifier, value: 10 dB}

  # These two lead from the generator, for substitution.
  - id: dipole
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: transmitting-antenna, name: Mock dipole, value: 0 dBd}
      - {kind: attenuator, name: Mock matching pad, value: 6 dB}
      - {kind: cable, name: Mock 1 GHz generator cable, file: bilog-cable.csv}

  - id: transmitting-horn
    range: {from: 1 GHz, to: 18 GHz}
    chain:
      - {kind: transmitting-antenna, name: Mock transmitting horn, value: 10 dBi}
      - {kind: cable, name: Mock 18 GHz generator cable, file: horn-cable.csv}
