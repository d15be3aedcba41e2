planrunner: 1
name: cispr15-loop-4m
title: CISPR 15, loop antenna system of 4 m
edition: edition not established
loop_diameter: 4 m
lines:
  - sites: [loop-system]
    detector: quasi-peak
    status: unconfirmed
    reference: not checked against any source
    segments:
      - {from: 9 kHz, to: 70 kHz, level: 75 dBuA}
      - {from: 70 kHz, to: 150 kHz, level: {from: 75 dBuA, to: 45 dBuA}}
      - {from: 150 kHz, to: 3 MHz, level: {from: 45 dBuA, to: 9 dBuA}}
      - {from: 3 MHz, to: 30 MHz, level: {from: 9 dBuA, to: 12 dBuA}}
