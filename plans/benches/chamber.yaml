# yaml-language-server: $schema=../../schemas/bench.schema.json
#
# A chamber with real instruments. The addresses are placeholders: put in your own.
# Try it:  planrunner dry-run plans/to-6ghz.yaml --bench plans/benches/chamber.yaml
# A dry run mimics these instruments and opens none of them.
planrunner: 1
name: Chamber A
lab: {name: Example lab}
site: {type: sac, validation: Example site attenuation report, validation_due: 2099-03-31}

instruments:
  receiver:
    driver: rs-esr
    resource: TCPIP::192.0.2.10::5025::SOCKET
    serial: EXAMPLE-R1
    calibration_due: 2099-06-30
    options: {max_frequency: 7 GHz, time_domain: true}
  turntable:                # the same address as the mast, so they share one connection
    driver: innco-co3000
    resource: TCPIP::192.0.2.11::5025::SOCKET
    speed: 12 deg/s
    options: {axis: DT1}
  mast:
    driver: innco-co3000
    resource: TCPIP::192.0.2.11::5025::SOCKET
    speed: 0.15 m/s
    travel: {from: 1 m, to: 4 m}
    options: {axis: MA1}
  eut: {driver: manual}     # the operator switches it and sets its modes

paths:                      # with no RF switch, the operator is asked to change antennas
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
      - {kind: antenna, file: tables/horn.csv, serial: EXAMPLE-A22, size: 24 cm, beamwidth: 32 deg}
      - {kind: preamplifier, file: tables/preamplifier.csv, serial: EXAMPLE-P5}
      - {kind: cable, file: tables/cable.csv, serial: EXAMPLE-C3, calibration_due: 2099-06-30}

uncertainty:                # annex C; use your own figures
  u_cispr: 6.3 dB
  budget:
    - {name: Antenna factor, value: 2.0 dB, distribution: normal, k: 2}
    - {name: Cable loss, value: 0.5 dB, distribution: normal, k: 2}
    - {name: Receiver, value: 1.5 dB, distribution: rectangular}
    - {name: Antenna directivity, value: 1.0 dB, distribution: rectangular}
    - {name: Site, value: 4.0 dB, distribution: triangular}
    - {name: Mismatch, value: 1.1 dB, distribution: u-shaped}
