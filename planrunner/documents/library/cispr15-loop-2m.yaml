planrunner: 1
name: cispr15-loop-2m
title: CISPR 15, loop antenna system of 2 m
edition: CISPR 15, as in ABNT NBR IEC/CISPR 15:2014
loop_diameter: 2 m
lines:
  - sites: [loop-system]
    detector: quasi-peak
    status: secondary
    reference: the laboratory software rafablauth1/Halo
    segments:
      - {from: 9 kHz, to: 70 kHz, level: 88 dBuA}
      - {from: 70 kHz, to: 150 kHz, level: {from: 88 dBuA, to: 58 dBuA}}
      - {from: 150 kHz, to: 3 MHz, level: {from: 58 dBuA, to: 22 dBuA}}
      - {from: 3 MHz, to: 30 MHz, level: 22 dBuA}
