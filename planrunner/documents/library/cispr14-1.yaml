planrunner: 1
name: cispr14-1
title: CISPR 14-1, household appliances and tools
edition: edition not established
further_top_frequency:  # EN IEC 55014-1:2021 goes above 1 GHz. CISPR 32's table is taken to hold
  - {up_to: 108 MHz, to: 1 GHz}
  - {up_to: 500 MHz, to: 2 GHz}
  - {up_to: 1 GHz, to: 5 GHz}
  - {harmonic: 5, to: 6 GHz}
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: secondary
    reference: the limit summary of RFingAdam/mcp-emc-regulations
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
    status: unconfirmed
    reference: not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 42 dBuV/m, to: 35 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 42 dBuV/m}
