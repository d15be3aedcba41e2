planrunner: 1
name: cispr22-class-a
title: CISPR 22 class A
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
    status: secondary
    reference: CISPR 22 as quoted on the IEEE EMC-PSTC list
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 40 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 47 dBuV/m}
  - distance: 3 m
    status: unconfirmed
    reference: taken to equal CISPR 32; not checked against CISPR 22
    segments:
      - {from: 1 GHz, to: 3 GHz, level: 56 dBuV/m, detector: average}
      - {from: 3 GHz, to: 6 GHz, level: 60 dBuV/m, detector: average}
      - {from: 1 GHz, to: 3 GHz, level: 76 dBuV/m, detector: peak}
      - {from: 3 GHz, to: 6 GHz, level: 80 dBuV/m, detector: peak}
