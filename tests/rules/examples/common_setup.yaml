.tabletop: &tabletop {test: {setup: common}}
.floor: &floor {test: {setup: common}, eut: {placement: floor}}

common-site:
  is: [error, 7.2.9.3.1]
  given: *tabletop
  keeps: [{}]
  breaks: [{test: {site: oats}, at: "site:"}, {test: {range: {to: 2 GHz}}, at: "to:"}]

common-distance:
  is: [error, 7.2.9.3.2]
  given: *tabletop
  keeps: [{}]
  breaks: [{test: {distance: 10 m}, at: "distance:"}, {eut: {size: null}, at: "eut:"}]

common-width:
  is: [warning, 7.2.9.3.3]
  given: *tabletop
  keeps: [{eut: {size: {width: 1.5 m}}}]
  breaks: [{eut: {size: {depth: 1.6 m}}, at: "size:"}]

common-forward-power:
  is: [warning, 7.2.9.3.3]
  given: {test: {setup: common, uniform_field: {centre_power: 40 dBm, front_power: 38 dBm}}}
  keeps: [{}]
  breaks:
    - {test: {setup: standard}, at: "uniform_field:"}
    - {test: {uniform_field: {front_power: 42 dBm}}, at: "uniform_field:"}

common-cable-count:
  is: [warning, 7.2.9.3.1]
  given:
    test: {setup: common}
    eut: {cables: [{name: a}, {name: b}, {name: c}, {name: d}, {name: e}]}
  keeps: [{}, {eut: {layouts: [{name: moved, cables: [{name: e, horizontal: 1 m}]}]}}]
  breaks: [{eut: {layouts: [{name: full, cables: [{name: sixth}]}]}, at: sixth}]

common-insulation:
  is: [error, 7.2.9.3.4]
  given: *floor
  keeps: [{}, {eut: {support_height: 5 cm}}, {eut: {support_height: 15 cm}}]
  breaks: [{eut: {support_height: 16 cm}, at: "support_height:"}]

common-cable-run:
  is: [error, 7.2.9.3.4]
  given: *tabletop
  keeps:
    - {eut: {cables: [{name: a, horizontal: 90 cm}, {name: b, horizontal: 1.1 m}]}}
    - {eut: {cables: [{name: a, length: 1.2 m, horizontal: 40 cm}]}}
    - {eut: {placement: floor, cables: [{name: a, horizontal: 33 cm}]}}
  breaks:
    - {eut: {cables: [{name: a, length: 2 m, horizontal: 80 cm}]}, at: "horizontal:"}
    - {eut: {placement: wall, cables: [{name: a, horizontal: 30 cm}]}, at: "horizontal:"}
    - {eut: {placement: floor, cables: [{name: a, horizontal: 34 cm}]}, at: "horizontal:"}

common-interconnection:
  is: [error, 7.2.9.3.4]
  given: *tabletop
  keeps:
    - {eut: {cables: [{name: a, between_units: true, horizontal: 60 cm, vertical: 40 cm}]}}
    - {eut: {cables: [{name: a, between_units: true, length: 50 cm, horizontal: 50 cm}]}}
  breaks:
    - eut: {cables: [{name: a, between_units: true, length: 3 m, horizontal: 50 cm}]}
      at: "horizontal:"

common-floor-bundle:
  is: [error, 7.2.9.3.4]
  given: *floor
  keeps: [{eut: {cables: [{name: a, bundle: 1 m}]}}]
  breaks: [{eut: {cables: [{name: a, bundle: 35 cm}]}, at: "bundle:"}]

common-cable-clearance:
  is: [error, 7.2.9.3.4]
  given: *tabletop
  keeps:
    - {eut: {cables: [{name: a, between_units: true, clearance: 36 cm}]}}
    - {eut: {cables: [{name: mains, clearance: 0 cm}]}}
    - {eut: {placement: floor, cables: [{name: a, clearance: 10 cm}]}}
  breaks:
    - {eut: {cables: [{name: a, between_units: true, clearance: 35 cm}]}, at: "clearance:"}
    - {eut: {placement: floor, cables: [{name: a, clearance: 9 cm}]}, at: "clearance:"}
