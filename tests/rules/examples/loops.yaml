.field: &field
  test:
    method: magnetic-field
    range: {from: 150 kHz, to: 30 MHz}
    limit: {from: 150 kHz, to: 30 MHz, level: 20 dBuA/m}

.system: &system
  test:
    method: loop-system
    site: null
    distance: null
    range: {from: 9 kHz, to: 30 MHz}
    limit: cispr15-loop-2m

# A loop at 180° lies in the same plane as at 0°.
loop-turned:
  is: [error, 7.2.4]
  given: *field
  keeps: [{}, {test: {loop_angles: [0 deg, 270 deg]}}]
  breaks:
    - {test: {loop_angles: [0 deg, 180 deg]}, at: "loop_angles:"}
    - {test: {loop_angles: [0 deg, 80 deg]}, at: "loop_angles:"}

# Half a step of 45° loses 0.69 dB, and half a step of 60° loses 1.25 dB.
loop-step:
  is: [warning, 7.2.4]
  given: *field
  keeps: [{}]
  breaks: [{test: {loop_angles: [0 deg, 60 deg, 120 deg]}, at: "loop_angles:"}]

no-height-scan:
  is: [warning, 7.2.4]
  given: *field
  keeps: [{}]
  breaks:
    - {test: {prescan: {heights: [2 m]}}, at: "heights:"}
    - {test: {maximisation: {heights: {from: 1 m, to: 2 m}}}, at: "heights:"}

loop-diameter:
  is: [error, 7.6.3]
  given: *system
  keeps: [{}, {test: {diameter: 4 m}}]
  breaks: [{test: {diameter: 1.9 m}, at: "diameter:"}, {test: {diameter: 4.1 m}, at: "diameter:"}]

loop-correction:
  is: [error, 7.6.3]
  given: *system
  keeps:
    - {}
    - {test: {diameter: 3 m, limit: cispr15-loop-3m}}
    - {test: {diameter: 3 m, diameter_correction: 7 dB}}
    - test:
        diameter: 3 m
        diameter_correction: [{frequency: 9 kHz, value: 7 dB}, {frequency: 30 MHz, value: 6 dB}]
  breaks:
    - {test: {diameter: 3 m}, at: "diameter:"}
    - {test: {diameter_correction: -7 dB}, at: "diameter_correction:"}
    - {test: {diameter: 3 m, limit: cispr15-loop-3m, diameter_correction: 7 dB}, at: "diameter_correction:"}
    - at: "diameter_correction:"
      test:
        diameter: 3 m
        diameter_correction: [{frequency: 9 kHz, value: 7 dB}, {frequency: 3 MHz, value: 6 dB}]

# 2 m loops leave 1.6 m across, and 4 m loops 3.2 m.
loop-clearance:
  is: [error, 7.6.3]
  given: *system
  keeps:
    - {eut: {size: {width: 1.28 m, height: 96 cm}}}
    - {eut: {size: {width: 3.19 m}}, test: {diameter: 4 m}}
  breaks:
    - {eut: {size: {width: 1.3 m, height: 96 cm}}, at: "size:"}
    - {eut: {size: {width: 3.3 m}}, test: {diameter: 4 m}, at: "size:"}

loop-walls:
  is: [error, 7.6.2]
  given: *system
  keeps: [{test: {wall_clearance: 50 cm}}]
  breaks: [{test: {wall_clearance: 49 cm}, at: "wall_clearance:"}]

each-polarisation:
  is: [warning, "8.4"]
  given: *field
  keeps: [{}]
  breaks: [{test: {reduction: {each_polarisation: true}}, at: "each_polarisation:"}]
