bandwidth:
  is: [error, 7.2.6]
  keeps:
    - {test: {receiver: {bandwidth: 120 kHz}}}
    - {test: {receiver: {bandwidth: 1 MHz}, range: {from: 1 GHz, to: 6 GHz}}}
  breaks:
    - {test: {receiver: {bandwidth: 100 kHz}}, at: "bandwidth:"}
    - {test: {receiver: {bandwidth: 120 kHz}, range: {to: 2 GHz}}, at: "bandwidth:"}

frequency-step:
  is: [error, 6.5.3]
  keeps: [{test: {prescan: {step: 60 kHz}}}]
  breaks:
    - {test: {prescan: {step: 61 kHz}}, at: "step:"}
    - {test: {prescan: {step: 500 kHz}, range: {to: 2 GHz}}, at: "step:"}

# Table B.1's 1 ms/MHz is 60 µs for a step of 60 kHz, and 30 µs for one of 30 kHz.
scan-rate:
  is: [error, 6.5.1]
  keeps:
    - {test: {prescan: {dwell: 60 us}}}
    - {test: {prescan: {dwell: 30 us, step: 30 kHz}}}
  breaks: [{test: {prescan: {dwell: 59 us}}, at: "dwell:"}]

prescan-dwell:
  is: [warning, 6.5.4]
  given: {eut: {cycle_time: 20 ms}}
  keeps: [{}, {test: {prescan: {dwell: 21 ms}}}]
  breaks: [{test: {prescan: {dwell: 19 ms}}, at: "dwell:"}]

near-limit-dwell:
  is: [error, "8.5"]
  keeps: [{test: {final: {dwell_near_limit: 15 s}}}]
  breaks: [{test: {final: {dwell_near_limit: 14 s}}, at: "dwell_near_limit:"}]

final-dwell:
  is: [error, "6.5"]
  keeps: [{test: {final: {dwell: 500 ms}}}]
  breaks: [{test: {final: {dwell: 400 ms}}, at: "dwell:"}]

drift-watch:
  is: [error, 6.4.1]
  keeps: [{test: {final: {longest_watch: 1 min}}}]
  breaks: [{test: {final: {longest_watch: 59 s}}, at: "longest_watch:"}]

linearity-check:
  is: [warning, B.3]
  keeps: [{test: {receiver: {linearity_check: always}}}]
  breaks: [{test: {receiver: {linearity_check: never}}, at: never}]
