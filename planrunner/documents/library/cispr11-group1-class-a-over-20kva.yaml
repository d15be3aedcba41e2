planrunner: 1
name: cispr11-group1-class-a-over-20kva
title: CISPR 11 group 1 class A, over 20 kVA
edition: CISPR 11, as in DIN EN 55011:2022-05
further_top_frequency:  # CISPR 11:2024 goes above 1 GHz. CISPR 32's table is taken to hold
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
      - {from: 30 MHz, to: 230 MHz, level: 50 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 50 dBuV/m}
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: secondary
    reference: mpylab 1.0.36
    note: The 3 m distance is only for small equipment.
    largest_eut: {diameter: 1.2 m, height: 1.5 m}
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 60 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 60 dBuV/m}
  - sites: [far]
    distance: 3 m
    detector: quasi-peak
    status: unconfirmed
    reference: not checked against any source
    note: The 3 m distance is only for small equipment.
    largest_eut: {diameter: 1.2 m, height: 1.5 m}
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 62 dBuV/m, to: 55 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 55 dBuV/m}
  - sites: [in-situ]
    distance: 30 m
    detector: quasi-peak
    status: secondary
    reference: the limit summary of RFingAdam/mcp-emc-regulations (values) and mpylab 1.0.36 (distance)
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
