planrunner: 1
name: fcc-15.209
title: FCC 15.209, intentional radiators
edition: 47 CFR part 15, 2013 text
top_frequency:  # 15.33(a)(1): state the fundamental as the EUT's highest clock
  - {harmonic: 10, to: 40 GHz}
lines:
  # 2400/f and 24000/f, with f in kHz, are straight against log frequency.
  - distance: 300 m
    detector: quasi-peak
    status: confirmed
    reference: 47 CFR 15.209
    segments:
      - {from: 90 kHz, to: 110 kHz, level: {from: 26.6667 uV/m, to: 21.8182 uV/m}}
  - distance: 300 m
    detector: average
    status: confirmed
    reference: 47 CFR 15.209
    segments:
      - {from: 9 kHz, to: 90 kHz, level: {from: 266.667 uV/m, to: 26.6667 uV/m}}
      - {from: 110 kHz, to: 490 kHz, level: {from: 21.8182 uV/m, to: 4.89796 uV/m}}
  - distance: 300 m
    detector: peak
    status: confirmed
    reference: 47 CFR 15.209 and 15.35(b)
    segments:
      - {from: 9 kHz, to: 90 kHz, level: {from: 2666.67 uV/m, to: 266.667 uV/m}}
      - {from: 110 kHz, to: 490 kHz, level: {from: 218.182 uV/m, to: 48.9796 uV/m}}
  - distance: 30 m
    detector: quasi-peak
    status: confirmed
    reference: 47 CFR 15.209
    segments:
      - {from: 490 kHz, to: 1705 kHz, level: {from: 48.9796 uV/m, to: 14.0762 uV/m}}
      - {from: 1705 kHz, to: 30 MHz, level: 30 uV/m}
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: confirmed
    reference: 47 CFR 15.209
    segments:
      - {from: 30 MHz, to: 88 MHz, level: 100 uV/m}
      - {from: 88 MHz, to: 216 MHz, level: 150 uV/m}
      - {from: 216 MHz, to: 960 MHz, level: 200 uV/m}
      - {from: 960 MHz, to: 1 GHz, level: 500 uV/m}
  - distance: 3 m
    status: confirmed
    reference: 47 CFR 15.209 and 15.35(b)
    segments:
      - {from: 1 GHz, to: 40 GHz, level: 500 uV/m, detector: average}
      - {from: 1 GHz, to: 40 GHz, level: 5000 uV/m, detector: peak}
