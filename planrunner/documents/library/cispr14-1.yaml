planrunner: 1
name: cispr14-1
title: CISPR 14-1, household appliances and tools
edition: edition not established
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: secondary
    reference: the limit summary of RFingAdam/mcp-emc-regulations
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - sites: [far]
    distance: 3 m
    detector: quasi-peak
    status: unconfirmed
    reference: not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 42 dBuV/m, to: 35 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 42 dBuV/m}
