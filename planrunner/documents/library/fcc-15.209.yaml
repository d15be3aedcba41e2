planrunner: 1
name: fcc-15.209
title: FCC 15.209, intentional radiators
edition: 47 CFR part 15, 2013 text
# 15.33(a): the tenth harmonic, the fifth from 10 GHz up, or a digital device's range if that is
# higher. State the fundamental or the fastest digital clock, whichever is higher, as the clock.
top_frequency:
  - {below: 1.705 MHz, to: 30 MHz}
  - {up_to: 100 MHz, to: 1 GHz}
  - {below: 108 MHz, harmonic: 10, to: 2 GHz}
  - {up_to: 200 MHz, to: 2 GHz}
  - {below: 10 GHz, harmonic: 10, to: 40 GHz}
  - {harmonic: 5, to: 100 GHz}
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
    averaging: worst-100-ms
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
    reference: 47 CFR 15.209, 15.35(b) and (c)
    averaging: worst-100-ms
    height_scan: {from: 1 m, to: 4 m}  # ANSI C63.4-2014, 8.2.4
    segments:
      - {from: 1 GHz, to: 40 GHz, level: 500 uV/m, detector: average}
      - {from: 1 GHz, to: 40 GHz, level: 5000 uV/m, detector: peak}
