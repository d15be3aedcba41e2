.any-distance: &any-distance {test: {limit: {from: 30 MHz, to: 1 GHz, level: 40 dBuV/m}}}

distance:
  is: [warning, 7.2.3]
  given: *any-distance
  keeps: [{test: {distance: 3 m}}, {test: {distance: 30 m}}]
  breaks: [{test: {distance: 2.9 m}, at: "distance:"}, {test: {distance: 31 m}, at: "distance:"}]

# At 30 MHz λ is 9.99 m, and λ/6 is 1.67 m.
far-field:
  is: [error, 7.2.3]
  given: *any-distance
  keeps: [{test: {distance: 1.7 m}}, {test: {distance: 1 m, range: {from: 50 MHz}}}]
  breaks: [{test: {distance: 1.6 m}, at: "distance:"}]

# At 1 GHz λ is 0.3 m, so 2D²/λ is 3 m for D = 0.67 m.
far-field-large-eut:
  is: [warning, 7.2.3]
  keeps: [{eut: {size: {width: 67 cm}}}, {eut: {size: {width: 1.2 m}}, test: {distance: 10 m}}]
  breaks: [{eut: {size: {height: 68 cm}}, at: "distance:"}]

polarisations:
  is: [error, "8.5"]
  keeps: [{test: {polarisations: [V, H]}}]
  breaks:
    - {test: {polarisations: [horizontal]}, at: "polarisations:"}
    - {test: {polarisations: [vertical], site: far}, at: "polarisations:"}

azimuth-step:
  is: [warning, 8.3.2]
  keeps: [{test: {prescan: {azimuth_step: 45 deg}}}]
  breaks: [{test: {prescan: {azimuth_step: 60 deg}}, at: "azimuth_step:"}]
