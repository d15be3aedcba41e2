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
