whole-spectrum:
  is: [warning, 6.4.1]
  keeps:
    - {}
    - {test: {range: {to: 230 MHz}}, more: [{id: upper, range: {from: 230 MHz, to: 1 GHz}}]}
    - {test: {range: {to: 300 MHz}, limit: {from: 30 MHz, to: 300 MHz, level: 40 dBuV/m}}}
  breaks:
    - {test: {range: {to: 230 MHz}}, at: "range:"}
    - {test: {range: {from: 80 MHz}}, at: "range:"}

# CISPR 32: to 108 MHz, 1 GHz; to 500 MHz, 2 GHz; to 1 GHz, 5 GHz; then five times, 6 GHz at most.
top-frequency:
  is: [error, 6.4.1]
  keeps:
    - {eut: {highest_clock: 108 MHz}}
    - {eut: {highest_clock: 500 MHz}, more: [{id: above, range: {from: 1 GHz, to: 2 GHz}}]}
    - {eut: {highest_clock: 1.1 GHz}, test: {range: {to: 5.5 GHz}}}
    - {eut: {highest_clock: 2.4 GHz}, test: {range: {to: 6 GHz}}}
  breaks:
    - {eut: {highest_clock: 109 MHz}, at: "to: 1 GHz"}
    # 15.33(a)(4): the digital part's 2 GHz is more than the tenth harmonic.
    - {eut: {highest_clock: 150 MHz}, test: {range: {to: 1.5 GHz}, limit: fcc-15.209}, at: "to: 1.5 GHz"}
    - {eut: {highest_clock: 501 MHz}, test: {range: {to: 2 GHz}}, at: "to: 2 GHz"}
    - eut: {highest_clock: 2.4 GHz}
      more: [{id: above, range: {from: 2 GHz, to: 6 GHz}}]
      at: "to: 6 GHz"
    - {eut: {highest_clock: 2.4 GHz}, test: {range: {to: 6 GHz}, limit: fcc-15.109-class-b}, at: "to: 6 GHz"}

excluded-range:
  is: [error, "8.4"]
  keeps:
    - {test: {reduction: {exclude: [{range: {from: 433 MHz, to: 435 MHz}, reason: its radio}]}}}
  breaks:
    - test: {reduction: {exclude: [{range: {from: 30 MHz, to: 1 GHz}, reason: noisy}]}}
      at: "exclude:"

unconfirmed-limit:
  is: [warning, 7.2.5]
  keeps: [{}, {test: {site: far}}]
  breaks: [{test: {site: far, limit: cispr32-class-a}, at: "limit:"}]

distance-conversion:
  is: [warning, 7.2.3]
  given: {test: {distance: 5 m}}
  keeps: [{test: {distance_conversion: {slope: 20 dB/decade, basis: the product standard}}}]
  breaks: [{test: {distance_conversion: {slope: 20 dB/decade}}, at: "distance_conversion:"}]

# CISPR 11 allows 3 m only within a cylinder 1.2 m across and 1.5 m high.
limit-eut-size:
  is: [error, 7.2.3]
  given: {test: {limit: cispr11-group1-class-b}}
  keeps:
    - {eut: {size: {width: 90 cm, depth: 70 cm, height: 1.5 m}}}
    - {eut: {size: {height: 2 m}}, test: {distance: 10 m}}
  breaks:
    - {eut: {size: {width: 90 cm, depth: 90 cm}}, at: "distance:"}
    - {eut: {size: {height: 1.6 m}}, at: "distance:"}

final-detector:
  is: [error, "8.5"]
  keeps:
    - {test: {final: {detectors: [quasi-peak]}}}
    - {test: {final: {detectors: [peak]}}}
  breaks:
    - {test: {final: {detectors: [average]}}, at: "detectors:"}
    - {test: {final: {detectors: [quasi-peak, average]}, range: {to: 2 GHz}}, at: "detectors:"}

own-detector:
  is: [warning, 7.3.6.4]
  keeps: [{test: {final: {detectors: [peak, quasi-peak]}}}]
  breaks: [{test: {final: {detectors: [peak]}}, at: "detectors:"}]

quasi-peak-range:
  is: [error, 7.3.5]
  keeps: [{test: {range: {to: 6 GHz}}}]
  breaks:
    - test:
        range: {to: 2 GHz}
        limit: {from: 30 MHz, to: 2 GHz, level: 40 dBuV/m, detector: quasi-peak}
      at: "limit:"

limit-reach:
  is: [warning, 6.4.1]
  given: {test: {limit: cispr14-1}}
  keeps:
    - {eut: {highest_clock: 108 MHz}}
    - {eut: {highest_clock: 200 MHz}, more: [{id: b, range: {from: 1 GHz, to: 2 GHz}, limit: cispr32-class-b}]}
  breaks:
    - {eut: {highest_clock: 109 MHz}, at: "limit:"}
    - {eut: {highest_clock: 2.4 GHz}, test: {limit: cispr11-group1-class-b}, at: "limit:"}

library-name:
  is: [warning, 7.2.5]
  keeps: [{}, {test: {limit: {name: ours, segments: &flat [{from: 30 MHz, to: 1 GHz, level: 70 dBuV/m}]}}}]
  breaks:
    - {test: {limit: {name: cispr32-class-b, segments: *flat}}, at: "limit:"}
    - {test: {limit: {title: CISPR 32 class B, segments: *flat}}, at: "limit:"}
