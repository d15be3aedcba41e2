planrunner: 1
name: cispr22-class-b
title: CISPR 22 class B
edition: edition not established
top_frequency:  # CISPR 32's table, taken to hold here too
  - {up_to: 108 MHz, to: 1 GHz}
  - {up_to: 500 MHz, to: 2 GHz}
  - {up_to: 1 GHz, to: 5 GHz}
  - {harmonic: 5, to: 6 GHz}
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: confirmed
    reference: Audix report ACWE-F2101012
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - distance: 3 m
    status: unconfirmed
    reference: taken to equal CISPR 32; not checked against CISPR 22
    segments:
      - {from: 1 GHz, to: 3 GHz, level: 50 dBuV/m, detector: average}
      - {from: 3 GHz, to: 6 GHz, level: 54 dBuV/m, detector: average}
      - {from: 1 GHz, to: 3 GHz, level: 70 dBuV/m, detector: peak}
      - {from: 3 GHz, to: 6 GHz, level: 74 dBuV/m, detector: peak}
