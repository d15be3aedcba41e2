# yaml-language-server: $schema=../../schemas/bench.schema.json
#
# One analyser and a tripod. The operator is prompted to turn the EUT and move the antenna.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --bench plans/benches/small-lab.yaml
planrunner: 1
name: Pre-compliance corner

instruments:
  receiver:
    driver: rigol-dsa800
    resource: TCPIP::192.0.2.20::5555::SOCKET   # a placeholder: put in your own
  turntable: {driver: manual}
  mast: {driver: manual, travel: {from: 1 m, to: 4 m}}
  eut: {driver: manual}

paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, file: tables/bilog.csv}
      - {kind: cable, file: tables/cable.csv}
      - {kind: preamplifier, value: 20 dB}

uncertainty:                # annex C's example; use your own figures
  u_cispr: 6.3 dB           # over the budget's 4.8 dB, so nothing is added to the levels
  budget:
    - {name: Antenna factor, value: 2.0 dB, distribution: normal, k: 2}
    - {name: Cable loss, value: 0.5 dB, distribution: normal, k: 2}
    - {name: Receiver, value: 1.5 dB, distribution: rectangular}
    - {name: Antenna directivity, value: 1.0 dB, distribution: rectangular}
    - {name: Factor interpolation, value: 0.3 dB, distribution: rectangular}
    - {name: Distance, value: 0.1 dB, distribution: rectangular}
    - {name: Site, value: 3.0 dB, distribution: rectangular}
    - {name: Mismatch, value: 1.1 dB, distribution: u-shaped}
