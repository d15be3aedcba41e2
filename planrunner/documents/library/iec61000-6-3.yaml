planrunner: 1
name: iec61000-6-3
title: IEC 61000-6-3, residential environments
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
    reference: mpylab 1.0.36
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: unconfirmed
    reference: from memory; not checked against any source
    note: The 3 m distance is only for small equipment.
    largest_eut: {diameter: 1.2 m, height: 1.5 m}
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 40 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 47 dBuV/m}
  - sites: [far]
    distance: 3 m
    detector: quasi-peak
    status: secondary
    edition: EN 61000-6-3:2007+A1:2011
    reference: EN 61000-6-3:2007+A1:2011 as quoted on the IEEE EMC-PSTC list
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 42 dBuV/m, to: 35 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 42 dBuV/m}
  - distance: 3 m
    status: secondary
    reference: mpylab 1.0.36
    segments:
      - {from: 1 GHz, to: 3 GHz, level: 50 dBuV/m, detector: average}
      - {from: 3 GHz, to: 6 GHz, level: 54 dBuV/m, detector: average}
      - {from: 1 GHz, to: 3 GHz, level: 70 dBuV/m, detector: peak}
      - {from: 3 GHz, to: 6 GHz, level: 74 dBuV/m, detector: peak}
