planrunner: 1
name: cispr15-loop-3m
title: CISPR 15, loop antenna system of 3 m
edition: edition not established
loop_diameter: 3 m
lines:
  - sites: [loop-system]
    detector: quasi-peak
    status: unconfirmed
    reference: not checked against any source
    segments:
      - {from: 9 kHz, to: 70 kHz, level: 81 dBuA}
      - {from: 70 kHz, to: 150 kHz, level: {from: 81 dBuA, to: 51 dBuA}}
      - {from: 150 kHz, to: 3 MHz, level: {from: 51 dBuA, to: 15 dBuA}}
      - {from: 3 MHz, to: 30 MHz, level: {from: 15 dBuA, to: 16 dBuA}}
