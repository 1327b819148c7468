# The paper, on a synthetic stand-in for the challenge's data: it needs no network.
# eva2025.yaml asks the same of the real files. docs/configuration.md lists every key.
name: paper
paper: true
seed: 2025

data:
  runs:
    run1: {standin: 1}
    run2: {standin: 2}
    run3: {standin: 3}
    run4: {standin: 4}

# `prior: none` is the paper's own method.
targets:
  P1: {aggregate: sum, level: 85, threshold: 43, prior: none}
  P2: {at_least: 3, sites: {row: 1}, level: 4.3, threshold: 2.1, prior: none}
  P3: {at_least: 3, sites: {row: 1}, duration: 2, level: 2.5, threshold: 1.2, prior: none}
  # The paper's Table 1 misprints the regions of C1 and C3; these are our reading of it.
  C1: {at_least: all, level: 1.7, threshold: [0.9, 1.3], prior: none}
  C2: {at_least: 6, level: 5.7, threshold: [2, 4], prior: none}
  C3: {at_least: 3, duration: 2, level: 5.0, threshold: auto, prior: none}
