# The bench of a dry run that names none. Its instruments are mocks, and its tables, serial numbers
# and dates are made up, with the shapes and sizes usual for such parts. Never measure with them.
planrunner: 1
name: Default mock bench
site: {validation: Mock site validation, validation_due: 2099-03-31}

instruments:
  receiver: {driver: mock, serial: MOCK-R1, calibration_due: 2099-06-30}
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
      - kind: antenna
        name: Mock bilog antenna
        file: bilog.csv
        size: 1.4 m
        serial: MOCK-A1
        calibration_due: 2099-06-30
      - kind: preamplifier
        name: Mock 1 GHz preamplifier
        file: bilog-preamplifier.csv
        serial: MOCK-P1
        calibration_due: 2099-06-30
      - kind: cable
        name: Mock 1 GHz cable
        file: bilog-cable.csv
        serial: MOCK-C1
        calibration_due: 2099-06-30
    uncertainty: &annex-c # its example for a biconical antenna
      u_cispr: 6.3 dB # over the budget's 4.8 dB, so nothing is added to the levels
      budget:
        - {name: Antenna factor, value: 2.0 dB, distribution: normal, k: 2}
        - {name: Cable loss, value: 0.5 dB, distribution: normal, k: 2}
        - {name: Receiver, value: 1.5 dB, distribution: rectangular}
        - {name: Antenna directivity, value: 1.0 dB, distribution: rectangular}
        - {name: Factor interpolation, value: 0.3 dB, distribution: rectangular}
        - {name: Distance, value: 0.1 dB, distribution: rectangular}
        - {name: Site, value: 3.0 dB, distribution: rectangular}
        - {name: Mismatch, value: 1.1 dB, distribution: u-shaped}

  - id: horn
    range: {from: 1 GHz, to: 18 GHz}
    chain:
      - kind: antenna
        name: Mock horn antenna
        file: horn.csv
        serial: MOCK-A2
        calibration_due: 2099-06-30
        size: 24 cm
        beamwidth: # in its narrower plane, and wide enough for table 2
          - {frequency: 1 GHz, value: 64 deg}
          - {frequency: 2 GHz, value: 46 deg}
          - {frequency: 4 GHz, value: 38 deg}
          - {frequency: 6 GHz, value: 33 deg}
          - {frequency: 8 GHz, value: 30 deg}
          - {frequency: 14 GHz, value: 27 deg}
          - {frequency: 18 GHz, value: 18 deg}
      - kind: preamplifier
        name: Mock 18 GHz preamplifier
        file: horn-preamplifier.csv
        serial: MOCK-P2
        calibration_due: 2099-06-30
      - kind: cable
        name: Mock 18 GHz cable
        file: horn-cable.csv
        serial: MOCK-C2
        calibration_due: 2099-06-30
    uncertainty: *annex-c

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
