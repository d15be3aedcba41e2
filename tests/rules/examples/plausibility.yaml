conversion-slope:
  is: [warning, 7.2.3]
  given: {test: {limit: cispr22-class-b}}
  keeps: [{test: {distance_conversion: {slope: 20 dB/decade}}}]
  breaks:
    - {test: {distance_conversion: {slope: 60 dB/decade}}, at: "slope:"}
    - {test: {distance: 30 m, distance_conversion: {slope: 2 dB/decade}}, at: "slope:"}

excluded-share:
  is: [warning, "8.4"]
  keeps: [{test: {reduction: {exclude: [{range: {from: 87 MHz, to: 108 MHz}, reason: FM}]}}}]
  breaks:
    - {test: {reduction: {exclude: [{range: {from: 30 MHz, to: 100 MHz}, reason: FM}]}}, at: "exclude:"}
    - {test: {reduction: {exclude: [{range: {from: 700 MHz, to: 1 GHz}, reason: TV}]}}, at: "exclude:"}

loop-correction-sign:
  is: [error, 7.6.3]
  given: &loops
    test:
      method: loop-system
      site: null
      distance: null
      range: {from: 150 kHz, to: 30 MHz}
      limit: cispr15-loop-2m
      diameter: 4 m
  keeps: [{test: {diameter_correction: 12 dB}}]
  breaks:
    - {test: {diameter_correction: -12 dB}, at: "diameter_correction:"}
    - {test: {diameter_correction: 0 dB}, at: "diameter_correction:"}

loop-correction-size:
  is: [warning, 7.6.3]
  given: *loops
  keeps: [{test: {diameter_correction: 12 dB}}]
  breaks: [{test: {diameter_correction: 1.2 dB}, at: "diameter_correction:"}]

bench-site:
  is: [error, 7.2.1]
  given: {antenna: {}, site: sac}
  keeps: [{}, {test: {site: oats}}, {test: {site: far, range: {from: 1 GHz, to: 6 GHz}}}]
  breaks: [{test: {site: far}, at: "site:"}, {site: far, at: "site:"}]

bench-shielding:
  is: [warning, 7.2.1]
  given: {antenna: {}}
  keeps: [{site: sac, test: {site: oats}}]
  breaks: [{site: oats, at: "site:"}]

phase-centre:
  is: [error, 7.2.9.2.1]
  given: {test: {site: far}}
  keeps: [{antenna: {phase_centre: {reference_to_tip: 40 cm, centre_to_tip: 20 cm}}}]
  breaks:
    - {antenna: {phase_centre: {reference_to_tip: 40 m, centre_to_tip: 20 cm}}, at: "reference_to_tip:"}
    - {antenna: {phase_centre: {reference_to_tip: 3 m, centre_to_tip: 20 cm}}, at: "reference_to_tip:"}

beamwidth:
  is: [warning, 7.3.6.1]
  given: {test: {range: {to: 6 GHz}}}
  keeps: [{antenna: {beamwidth: 60 deg}}]
  breaks: [{antenna: {beamwidth: 170 deg}, at: "beamwidth:"}]

source-heights:
  is: [warning, 8.3.2]
  keeps: [{eut: {source_heights: {from: 80 cm, to: 1 m}}}]
  breaks: [{eut: {source_heights: {from: 1 cm, to: 10 cm}}, at: "source_heights:"}]

u-cispr:
  is: [warning, C]
  keeps: [{test: {u_cispr: 6.3 dB}}]
  breaks: [{test: {u_cispr: 63 dB}, at: "u_cispr:"}]
