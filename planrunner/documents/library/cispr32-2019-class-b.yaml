planrunner: 1
name: cispr32-2019-class-b
title: CISPR 32 class B, with no step at 3 GHz
edition: CISPR 32:2015 with amendment 1:2019
top_frequency:
  - {up_to: 108 MHz, to: 1 GHz}
  - {up_to: 500 MHz, to: 2 GHz}
  - {up_to: 1 GHz, to: 5 GHz}
  - {harmonic: 5, to: 6 GHz}
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: confirmed
    edition: CISPR 32:2015
    reference: Intertek report 2510B0393SHA-001 and SGS report SZEM210200207401
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: confirmed
    edition: CISPR 32:2015
    reference: Intertek report 2510B0393SHA-001 and SGS report SZEM210200207401
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 40 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 47 dBuV/m}
  - sites: [far]
    distance: 10 m
    detector: quasi-peak
    status: unconfirmed
    edition: CISPR 32:2015
    reference: not checked against any source
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 32 dBuV/m, to: 25 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 32 dBuV/m}
  - sites: [far]
    distance: 3 m
    detector: quasi-peak
    status: secondary
    edition: CISPR 32:2015
    reference: EN 61000-6-3:2007+A1:2011 as quoted on the IEEE EMC-PSTC list
    segments:
      - {from: 30 MHz, to: 230 MHz, level: {from: 42 dBuV/m, to: 35 dBuV/m}}
      - {from: 230 MHz, to: 1 GHz, level: 42 dBuV/m}
  - distance: 3 m
    status: secondary
    reference: the VDE's abstract of DIN EN 55032:2022-08, and a gap analysis on emc-compliance.co.uk
    note: The amendment demands a height scan. Its range, 1 m to 4 m, is from memory and unconfirmed.
    height_scan: {from: 1 m, to: 4 m}
    segments:
      - {from: 1 GHz, to: 6 GHz, level: 54 dBuV/m, detector: average}
      - {from: 1 GHz, to: 6 GHz, level: 74 dBuV/m, detector: peak}
