# The paper, on the files of the EVA 2025 data challenge: four runs of CESM2 LENS2, 1850-2014.
# The organisers give them on request; put them in downloads/ to use your own copies.
# The addresses are two teams' published copies. We have not run these files (docs/paper.md).
name: eva2025
paper: true
seed: 2025

data:
  file_units: Leadbetters
  start: "1850-01-01"
  calendar: noleap
  runs:
    run1:
      checksum: git:e3845c5d433b8bd75dd777ef84e508dab7e4cb4d
      url:
        - https://raw.githubusercontent.com/Kika0/EVA25_STORM/d54411c1fa8103229143acb675d18d24b57269cb/runs/run1.RData
        - https://raw.githubusercontent.com/ddsy999/EVA2025/05ea76374f6b99519bb09ab8777dc45d8961901c/data/run1.RData
    run2:
      checksum: git:23342042209c438d779ef50b01686e793c5cae47
      url:
        - https://raw.githubusercontent.com/Kika0/EVA25_STORM/d54411c1fa8103229143acb675d18d24b57269cb/runs/run2.RData
        - https://raw.githubusercontent.com/ddsy999/EVA2025/05ea76374f6b99519bb09ab8777dc45d8961901c/data/run2.RData
    run3:
      checksum: git:6e0b28db858c0af3de0cc4adec48262dc20ed1c7
      url:
        - https://raw.githubusercontent.com/Kika0/EVA25_STORM/d54411c1fa8103229143acb675d18d24b57269cb/runs/run3.RData
        - https://raw.githubusercontent.com/ddsy999/EVA2025/05ea76374f6b99519bb09ab8777dc45d8961901c/data/run3.RData
    run4:
      checksum: git:5f7a7225c0fe62466967c85bb376ff2d7cc1fd6d
      url:
        - https://raw.githubusercontent.com/Kika0/EVA25_STORM/d54411c1fa8103229143acb675d18d24b57269cb/runs/run4.RData
        - https://raw.githubusercontent.com/ddsy999/EVA2025/05ea76374f6b99519bb09ab8777dc45d8961901c/data/run4.RData

# `prior: none` is the paper's own method.
targets:
  P1: {aggregate: sum, level: 85, threshold: 43, prior: none}
  P2: {at_least: 3, sites: {row: 1}, level: 4.3, threshold: 2.1, prior: none}
  P3: {at_least: 3, sites: {row: 1}, duration: 2, level: 2.5, threshold: 1.2, prior: none}
  # The paper's Table 1 misprints the regions of C1 and C3; these are our reading of it.
  C1: {at_least: all, level: 1.7, threshold: [0.9, 1.3], prior: none}
  C2: {at_least: 6, level: 5.7, threshold: [2, 4], prior: none}
  C3: {at_least: 3, duration: 2, level: 5.0, threshold: auto, prior: none}
