# Stands in for a bench when traces come already corrected. Nothing in it is used or reported.
planrunner: 1
name: Not recorded
instruments:
  receiver: {driver: mock}
paths:
  - id: none
    range: {from: 9 kHz, to: 18 GHz}
    chain:
      - {kind: antenna, value: 0 dB/m}
