.check: &check
  eut: null
  test: {method: system-check, limit: null, comb: {spacing: 5 MHz}}

.site: &site
  eut: null
  test: {method: site-attenuation, limit: null}

comb-spacing:
  is: [error, 7.2.6]
  given: *check
  keeps: [{}, {test: {range: {to: 6 GHz}}}]
  breaks: [{test: {range: {to: 6 GHz}, comb: {spacing: 4 MHz}}, at: "spacing:"}]

check-tolerance:
  is: [warning, 7.2.6]
  given: *check
  keeps: [{}, {test: {tolerance: 3 dB}}]
  breaks: [{test: {tolerance: 3.5 dB}, at: "tolerance:"}]

calibrated-element:
  is: [error, 7.2.6]
  given:
    eut: null
    test: {method: path-calibration, limit: null, site: null, distance: null, path: only, element: cable}
  keeps: [{}]
  breaks:
    - {antenna: {}, at: "element:"}
    - {antenna: {}, test: {element: antenna}, at: "element:"}
    - {antenna: {}, test: {path: other}, at: "path:"}

nsa-coverage:
  is: [warning, 7.2.1]
  given: *site
  keeps: [{}]
  breaks:
    - {test: {range: {to: 300 MHz}}, at: "range:"}
    - {test: {polarisations: [vertical]}, at: "polarisations:"}

nsa-volume:
  is: [warning, 7.2.1]
  given: *site
  keeps: [{test: {site: oats}}, {test: {volume: {diameter: 1 m}}}]
  breaks: [{at: "site:"}, {test: {site: far}, at: "site:"}]

nsa-free-space:
  is: [warning, 7.2.1]
  given: *site
  keeps: [{}, {test: {site: far, distance: 5 m}}]
  breaks: [{test: {site: far}, at: "distance:"}]
