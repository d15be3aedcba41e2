.apd: &apd
  test:
    method: apd
    range: {from: 1 GHz, to: 2 GHz}
    limit: null
    apd: {pairs: [{level: 70 dBuV/m, probability: 0.000001}], time: 15 s}

apd-period:
  is: [error, 7.3.6.5]
  given: *apd
  keeps: [{}, {eut: {cycle_time: 14 s}}]
  breaks: [{eut: {cycle_time: 15 s}, at: "time:"}]

# Ten samples in a million, at a million independent samples a second, take 10 s.
apd-samples:
  is: [warning, 7.3.6.5]
  given: *apd
  keeps: [{test: {apd: {time: 10.1 s}}}]
  breaks: [{test: {apd: {time: 9.9 s}}, at: "time:"}]
