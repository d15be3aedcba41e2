planrunner: 1
name: cispr11-group2-class-b
title: CISPR 11 group 2 class B
edition: CISPR 11, as in its Russian adoption of 2006
apd:
  pairs: [{level: 70 dBuV/m, probability: 0.1}]
  time: 30 s
  reference: a news item of Gauss Instruments
lines:
  - sites: [oats, sac]
    distance: 3 m
    detector: quasi-peak
    status: secondary
    reference: the text of that adoption on ajdocs.ru
    note: &ism The ISM bands have no limit. Exclude those that the EUT works in.
    segments:
      - {from: 150 kHz, to: 30 MHz, level: {from: 39 dBuA/m, to: 3 dBuA/m}}
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    status: secondary
    reference: the text of that adoption on ajdocs.ru
    note: >-
      The ISM bands have no limit. Exclude those that the EUT works in. A magnetron that exceeds
      this line may meet an average line 5 dB lower instead, which is not judged here.
    segments:
      - {from: 30 MHz, to: 80.872 MHz, level: 30 dBuV/m}
      - {from: 80.872 MHz, to: 81.848 MHz, level: 50 dBuV/m}
      - {from: 81.848 MHz, to: 134.786 MHz, level: 30 dBuV/m}
      - {from: 134.786 MHz, to: 136.414 MHz, level: 50 dBuV/m}
      - {from: 136.414 MHz, to: 230 MHz, level: 30 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 37 dBuV/m}
  - methods: [field-strength]  # for continuous emitters
    distance: 3 m
    detector: peak
    status: unconfirmed
    edition: edition not established
    reference: from memory; not checked against any source
    note: *ism
    segments:
      - {from: 1 GHz, to: 18 GHz, level: 70 dBuV/m}
  - methods: [apd]  # for fluctuating emitters, such as ovens
    distance: 3 m
    detector: peak
    status: unconfirmed
    edition: edition not established
    reference: from memory; not checked against any source
    note: *ism
    segments:
      - {from: 1 GHz, to: 2.3 GHz, level: 92 dBuV/m}
      - {from: 2.3 GHz, to: 2.4 GHz, level: 110 dBuV/m}
      - {from: 2.4 GHz, to: 11.7 GHz, level: 92 dBuV/m}
      - {from: 11.7 GHz, to: 12.7 GHz, level: 73 dBuV/m}
      - {from: 12.7 GHz, to: 18 GHz, level: 92 dBuV/m}
