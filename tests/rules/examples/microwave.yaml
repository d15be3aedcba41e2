.above: &above {test: {range: {from: 1 GHz, to: 6 GHz}}}

microwave-distance:
  is: [error, 7.3.2]
  given: *above
  keeps: [{test: {distance: 1 m}}, {test: {distance: 10 m}}]
  breaks: [{test: {distance: 90 cm}, at: "distance:"}, {test: {distance: 11 m}, at: "distance:"}]

microwave-preferred-distance:
  is: [warning, 7.3.2]
  given: *above
  keeps: [{}]
  breaks: [{test: {distance: 1 m}, at: "distance:"}]

# At 6 GHz λ is 5 cm, so D²/2λ is 3 m for D = 0.548 m.
microwave-far-field:
  is: [error, 7.3.2]
  given: *above
  keeps: [{antenna: {size: 54 cm}}]
  breaks: [{antenna: {size: 55 cm}, at: "distance:"}]

# Table 2 asks for 1.15 m at 1 GHz: 60° at 1 m, or 21.7° at 3 m. At 3 GHz it asks for 0.63 m.
beam-coverage:
  is: [error, 7.3.6.1]
  given: *above
  keeps:
    - {antenna: {beamwidth: 22 deg}}
    - test: {distance: 1 m}
      antenna:
        beamwidth:
          - {frequency: 1 GHz, value: 60 deg}
          - {frequency: 2 GHz, value: 35 deg}
          - {frequency: 4 GHz, value: 35 deg}
          - {frequency: 6 GHz, value: 27 deg}
  breaks:
    - {antenna: {beamwidth: 21 deg}, at: "distance:"}
    - antenna:
        beamwidth:
          - {frequency: 1 GHz, value: 60 deg}
          - {frequency: 3 GHz, value: 11 deg}
          - {frequency: 6 GHz, value: 60 deg}
      at: "distance:"

microwave-eut-size:
  is: [warning, 7.3.6.1]
  given: *above
  keeps: [{}]
  breaks: [{eut: {size: null}, at: "eut:"}]

# A beam of 20° covers 1.06 m at 3 m.
microwave-heights:
  is: [error, 7.3.6.4]
  given: {<<: *above, antenna: {beamwidth: 20 deg}}
  keeps:
    - {test: {antenna_height: 1.3 m}}
    - {eut: {size: {height: 1.5 m}}}
    - {eut: {size: {height: 1.5 m}}, test: {maximisation: {heights: {from: 1 m, to: 2.3 m}}}}
    - {eut: {size: {height: 1.5 m}}, test: {prescan: {heights: [1 m, 2 m]}}}
  breaks:
    - {test: {antenna_height: 1.4 m}, at: "antenna_height:"}
    - {eut: {size: {height: 1.1 m}}, test: {antenna_height: 1.35 m}, at: "antenna_height:"}
    - {test: {prescan: {heights: [2 m, 3 m]}}, at: "heights:"}
    - eut: {size: {height: 1.5 m}}
      test: {maximisation: {heights: {from: 1 m, to: 2 m}}}
      at: "heights:"

microwave-azimuth-step:
  is: [error, 7.3.6.3]
  given: *above
  keeps: [{test: {prescan: {azimuth_step: 15 deg}}}]
  breaks: [{test: {prescan: {azimuth_step: 16 deg}}, at: "azimuth_step:"}]

microwave-margin:
  is: [warning, 7.3.6.3]
  given: *above
  keeps: [{test: {reduction: {margin: 10 dB}}}]
  breaks: [{test: {reduction: {margin: 6 dB}}, at: "margin:"}]

absorber-height:
  is: [error, 7.3.3]
  given: {<<: *above, eut: {placement: floor, support_height: 10 cm}}
  keeps: [{test: {absorber_height: 40 cm}}]
  breaks: [{test: {absorber_height: 41 cm}, at: "absorber_height:"}]

limit-height-scan:
  is: [warning, 7.3.6.1]
  given: {test: {range: {from: 1 GHz, to: 6 GHz}, limit: fcc-15.109-class-b}}
  keeps: [{}, {test: {limit: cispr32-class-b, antenna_height: 1 m}}]
  breaks:
    - {test: {antenna_height: 1 m}, at: "antenna_height:"}
    - {test: {limit: cispr32-2019-class-b, maximisation: {heights: {from: 1 m, to: 2 m}}}, at: "heights:"}

height-or-scan:
  is: [warning, 7.3.6.1]
  given: {test: {range: {from: 1 GHz, to: 6 GHz}, antenna_height: 1 m}}
  keeps: [{}]
  breaks: [{test: {maximisation: {heights: {from: 1 m, to: 4 m}}}, at: "antenna_height:"}]
