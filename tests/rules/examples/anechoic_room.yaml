.far: &far {test: {site: far, limit: {from: 30 MHz, to: 1 GHz, level: 42 dBuV/m}}}

far-distance:
  is: [error, 7.2.9.2.1]
  given: *far
  keeps: [{}, {test: {distance: 5 m}}, {test: {distance: 10 m}}]
  breaks: [{test: {distance: 4 m}, at: "distance:"}]

# 1.2 m by 0.9 m has a diagonal of 1.5 m.
far-test-volume:
  is: [error, 7.2.9.2.2]
  given: *far
  keeps:
    - {eut: {size: {width: 1.2 m, depth: 90 cm}}}
    - {eut: {size: {width: 2 m, depth: 1.5 m}}, test: {distance: 5 m}}
  breaks: [{eut: {size: {width: 1.2 m, depth: 1 m}}, at: "size:"}]

far-fixed-height:
  is: [error, 7.2.9.2.1]
  given: *far
  keeps: [{}, {test: {antenna_height: 1 m, prescan: {heights: [1 m]}}}]
  breaks: [{test: {prescan: {heights: [1 m, 2 m]}}, at: "heights:"}]

far-height-scan:
  is: [warning, 7.2.9.2.1]
  given: *far
  keeps: [{test: {prescan: {heights: auto}}}]
  breaks:
    - {test: {prescan: {heights: table-4}}, at: table-4}
    - {test: {maximisation: {heights: {from: 1 m, to: 4 m}}}, at: "heights:"}

far-antenna-height:
  is: [warning, 7.2.9.2.2]
  given: *far
  keeps:
    - {test: {antenna_height: 1.2 m}, eut: {support_height: 1.15 m}}
    - {test: {antenna_height: 1.2 m}, eut: {placement: floor}}
  breaks:
    - {test: {antenna_height: 1.2 m}, at: "antenna_height:"}
    - {test: {antenna_height: 4 m}, eut: {placement: floor}, at: "antenna_height:"}

far-azimuth-step:
  is: [error, 7.2.9.2.1]
  given: *far
  keeps: [{test: {prescan: {azimuth_step: 45 deg}}}]
  breaks: [{test: {prescan: {azimuth_step: 46 deg}}, at: "azimuth_step:"}]

far-cable-run:
  is: [error, 7.2.9.2.3]
  given: *far
  keeps:
    - {eut: {cables: [{name: a, length: 3 m, horizontal: 80 cm, vertical: 80 cm}]}}
    - {eut: {cables: [{name: a, length: 1 m, horizontal: 50 cm, vertical: 50 cm}]}}
    - {eut: {cables: [{name: a, horizontal: 20 cm, between_units: true}]}}
  breaks:
    - {eut: {cables: [{name: a, length: 3 m, horizontal: 1 m}]}, at: "horizontal:"}
    - {eut: {cables: [{name: a, length: 1 m, vertical: 80 cm}]}, at: "vertical:"}

far-pallet:
  is: [warning, 7.2.9.2.2]
  given: {<<: *far, eut: {placement: floor}}
  keeps: [{}, {eut: {support_height: 14 cm}}]
  breaks: [{eut: {support_height: 15 cm}, at: "support_height:"}]

far-unit-spacing:
  is: [warning, 7.2.9.2.2]
  given: *far
  keeps: [{eut: {unit_spacing: 10 cm}}]
  breaks: [{eut: {unit_spacing: 9 cm}, at: "unit_spacing:"}]
