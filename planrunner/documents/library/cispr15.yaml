planrunner: 1
name: cispr15
title: CISPR 15, lighting equipment, 30 MHz to 1 GHz
edition: CISPR 15:2018
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: unconfirmed
    reference: from memory; not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: unconfirmed
    reference: from memory; not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 40 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 47 dBuV/m}
  - sites: [far]
    distance: 3 m
    detector: quasi-peak
    status: unconfirmed
    reference: from memory; not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 42 dBuV/m, to: 35 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 42 dBuV/m}
