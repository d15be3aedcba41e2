planrunner: 1
name: fcc-15.109-class-b
title: FCC 15.109 class B
edition: 47 CFR part 15, 2010 text
top_frequency:  # 15.33(b)(1). It leaves exactly 108 and 500 MHz open: they take the higher row
  - {below: 1.705 MHz, to: 30 MHz}
  - {below: 108 MHz, to: 1 GHz}
  - {below: 500 MHz, to: 2 GHz}
  - {up_to: 1 GHz, to: 5 GHz}
  - {harmonic: 5, to: 40 GHz}
lines:
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: confirmed
    reference: 47 CFR 15.109
    segments:
      - {from: 30 MHz, to: 88 MHz, level: 100 uV/m}
      - {from: 88 MHz, to: 216 MHz, level: 150 uV/m}
      - {from: 216 MHz, to: 960 MHz, level: 200 uV/m}
      - {from: 960 MHz, to: 1 GHz, level: 500 uV/m}
  - distance: 3 m
    status: confirmed
    reference: 47 CFR 15.109, 15.35(b) and (c)
    averaging: worst-100-ms
    height_scan: {from: 1 m, to: 4 m}  # ANSI C63.4-2014, 8.2.4
    segments:
      - {from: 1 GHz, to: 40 GHz, level: 500 uV/m, detector: average}
      - {from: 1 GHz, to: 40 GHz, level: 5000 uV/m, detector: peak}
