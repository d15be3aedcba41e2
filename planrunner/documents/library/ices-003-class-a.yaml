planrunner: 1
name: ices-003-class-a
title: ICES-003 class A
edition: ICES-003 issue 7
top_frequency:  # CISPR 32's table with the FCC's ceiling; not checked against ICES-003
  - {up_to: 108 MHz, to: 1 GHz}
  - {up_to: 500 MHz, to: 2 GHz}
  - {up_to: 1 GHz, to: 5 GHz}
  - {harmonic: 5, to: 40 GHz}
lines:
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: confirmed
    reference: Intertek report 2510B0394SHA-001
    segments:
      - {from: 30 MHz, to: 88 MHz, level: 50 dBuV/m}
      - {from: 88 MHz, to: 216 MHz, level: 54 dBuV/m}
      - {from: 216 MHz, to: 230 MHz, level: 56.9 dBuV/m}
      - {from: 230 MHz, to: 960 MHz, level: 57 dBuV/m}
      - {from: 960 MHz, to: 1 GHz, level: 60 dBuV/m}
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: unconfirmed
    reference: not checked against any source
    segments:
      - {from: 30 MHz, to: 88 MHz, level: 40 dBuV/m}
      - {from: 88 MHz, to: 216 MHz, level: 43.5 dBuV/m}
      - {from: 216 MHz, to: 230 MHz, level: 46.4 dBuV/m}
      - {from: 230 MHz, to: 960 MHz, level: 47 dBuV/m}
      - {from: 960 MHz, to: 1 GHz, level: 49.5 dBuV/m}
  - distance: 3 m
    status: confirmed
    reference: Intertek report 2510B0394SHA-001
    segments:
      - {from: 1 GHz, to: 40 GHz, level: 60 dBuV/m, detector: average}
      - {from: 1 GHz, to: 40 GHz, level: 80 dBuV/m, detector: peak}
