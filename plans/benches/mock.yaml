# yaml-language-server: $schema=../../schemas/bench.schema.json
#
# A chamber of mock instruments, from 30 MHz to 6 GHz.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --bench plans/benches/mock.yaml
planrunner: 1
name: Mock chamber
lab: {name: Example lab}
site: {validation: Example site attenuation report, validation_due: 2099-03-31}

instruments:
  receiver: {driver: mock, serial: EXAMPLE-R1, calibration_due: 2099-06-30}
  turntable: {driver: mock, speed: 12 deg/s}
  mast: {driver: mock, speed: 0.15 m/s, travel: {from: 1 m, to: 4 m}}
  generator: {driver: mock, serial: EXAMPLE-G1, calibration_due: 2099-06-30}

system_check: {log: system-checks.csv}    # `max_age: 24 h` would make every run need a passed check

# Level = reading + antenna factor + losses - gain. Each element's `kind` decides its sign.
paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, file: tables/bilog.csv, serial: EXAMPLE-A17, calibration_due: 2099-06-30}
      - {kind: attenuator, value: 6 dB}
      - {kind: cable, file: tables/cable.csv, serial: EXAMPLE-C3, calibration_due: 2099-06-30}
      - {kind: preamplifier, value: 30 dB, serial: EXAMPLE-P2, calibration_due: 2099-06-30}
  - id: horn
    range: {from: 1 GHz, to: 6 GHz}
    chain:
      - kind: antenna
        file: tables/horn.csv
        serial: EXAMPLE-A22
        calibration_due: 2099-06-30
        size: 24 cm
        beamwidth:            # decides how much of the EUT it sees at once
          - {frequency: 1 GHz, value: 65 deg}
          - {frequency: 2 GHz, value: 45 deg}
          - {frequency: 4 GHz, value: 38 deg}
          - {frequency: 6 GHz, value: 32 deg}
      - {kind: preamplifier, file: tables/preamplifier.csv, serial: EXAMPLE-P5, calibration_due: 2099-06-30}
      - {kind: cable, file: tables/cable.csv, serial: EXAMPLE-C3, calibration_due: 2099-06-30}
  - id: transmit            # from the generator, for substitution and site attenuation
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: transmitting-antenna, value: 0 dBd}
      - {kind: attenuator, value: 6 dB}

uncertainty:                # annex C; use your own figures
  u_cispr: 6.3 dB
  budget:
    - {name: Antenna factor, value: 2.0 dB, distribution: normal, k: 2}
    - {name: Cable loss, value: 0.5 dB, distribution: normal, k: 2}
    - {name: Receiver, value: 1.5 dB, distribution: rectangular}
    - {name: Antenna directivity, value: 1.0 dB, distribution: rectangular}
    - {name: Site, value: 4.0 dB, distribution: triangular}
    - {name: Mismatch, value: 1.1 dB, distribution: u-shaped}
